import time


def best_of(repeats, *functions):
    """(least seconds, result) for each function. They take turns, so that a busy moment hits them all alike."""
    seconds, results = [[] for _ in functions], [None] * len(functions)
    for _ in range(repeats):
        for i, function in enumerate(functions):
            results[i] = None
            started = time.perf_counter()
            results[i] = function()
            seconds[i].append(time.perf_counter() - started)
    return list(zip(map(min, seconds), results, strict=True))


def against(name, theirs, ours):
    return f"{name}: {1e3 * theirs:.4g} ms against our {1e3 * ours:.4g} ms, {theirs / ours:.3g}x"
