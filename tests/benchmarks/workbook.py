import contextlib
import itertools
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

import pandas as pd
import psutil

import reliab
from reliab.display.explorer import Explorer
from tests.benchmarks.timing import best_of
from tests.helpers import REFERENCE, example, reliab_command, run_reliab


def sweeps():
    """`reliab sweep` from CSV to CSV, on the 13 policies in turn at the papers' sizes"""
    cases = [{"policy": case["policy"], "mission_time": case["t"], **case["parameters"]} for case in REFERENCE[:13]]
    with tempfile.TemporaryDirectory() as folder:

        def seconds(rows, jobs):
            path = Path(folder, "rows.csv")
            pd.DataFrame(itertools.islice(itertools.cycle(cases), rows)).to_csv(path, index=False)
            return best_of(2, lambda: run_reliab("sweep", path, "--jobs", jobs, check=True))[0][0]

        start_up = seconds(1, 1)
        yield f"start-up: {start_up:.2f} s"
        for rows, jobs in itertools.product((1_000, 10_000), (1, 2)):
            yield f"{rows:,} rows, {jobs} job(s): {1e3 * (seconds(rows, jobs) - start_up) / rows:.2f} ms a row"


def redraws():
    """from a slider's new value to the new numbers and picture, inside the kernel"""
    seconds = []
    for policy in reliab.POLICIES:
        control = Explorer((example(policy),), 10).sliders["failure_rate"]
        moves = [partial(setattr, control, "value", control.value * factor) for factor in (0.1, 0.5, 2, 10)]
        seconds += [taken for taken, _ in best_of(1, *moves)]
    yield f"median {1e3 * pd.Series(seconds).median():.0f} ms, slowest {1e3 * max(seconds):.0f} ms"


def reproduce():
    """`reliab reproduce` with two jobs; memory is the sum over all its processes"""
    with tempfile.TemporaryDirectory() as folder:
        started, peak = time.perf_counter(), 0
        command = reliab_command("reproduce", "--jobs", 2, "--out", folder)
        run = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while run.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(process.memory_info().rss for process in [run, *run.children(recursive=True)]))
            time.sleep(0.2)
        assert run.returncode == 0
        yield f"{time.perf_counter() - started:.0f} s, peak {peak / 1e6:.0f} MB"
