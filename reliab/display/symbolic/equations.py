"""Show a system's Kolmogorov forward equations, with the key that says how to read them."""

import re
import unicodedata

from IPython.display import Markdown, display

from reliab.display.symbolic.forward import ForwardEquations
from reliab.display.tables import fold
from reliab.display.text import plain, say, typeset
from reliab.markov.limits import TooLargeError
from reliab.models.engine.rule import or_in_down_phases
from reliab.models.fleet import Losses
from reliab.models.system import System
from reliab.models.typed import reads_text

MOST_TRANSITIONS = 20_000
MOST_ROWS = 8  # in one block, which cannot break across the pages of a PDF
GREEK = "[α-ξπρσ-ωΓΔΘΛΞΠΣΦΨΩ]"  # the letters that TeX has a command for


@reads_text
def equations(system: System, long_run: bool = False, *, title: str = "", folded: bool = False) -> None:
    """Show a system's Kolmogorov forward equations in TeX, with one for each run of levels that share a form.

    They are written from the system's rule, with its parameters' symbols. A parameter that the rule cannot take as a
    symbol, such as one inside `math.exp`, is shown as a number with six digits. Counts, such as a threshold, are
    numbers too. Failure rates, and the rates of jumps to many levels, get names that are defined under the equations.

    To copy the TeX in JupyterLab, right-click on the equations. Outside a notebook it is printed.

    Parameters
    ----------
    system : System
        The system, whose chain may have up to 20,000 transitions. If one of its times is not exponential there are no
        such equations, and a sentence says so.
    long_run : bool, default False
        Whether repair goes on while the system is down. Otherwise the chain stops at the first system failure.
    title : str, optional
        A heading above the equations.
    folded : bool, default False
        Whether to hide them until the reader clicks on the title.

    Examples
    --------
    >>> import reliab
    >>> from reliab import notebook as nb
    >>> pumps = reliab.system("always-on", units=2, spares=3, failure_rate=0.01, repair_rate=0.5)
    >>> nb.equations(pumps)  # doctest: +ELLIPSIS
    $$...P'_{n} &= -(\\lambda_{n}+\\mu)P_{n} + \\lambda_{n-1} P_{n-1} + \\mu P_{n+1}, && \\quad 1 \\le n \\le 2...
    """
    if system.policy.timings:
        say("A time in this system is not exponential, so it has no Kolmogorov forward equations in these states.")
        return
    chain = system.long_run_chain if long_run else system.chain
    if len(chain.transitions()) > MOST_TRANSITIONS:
        raise TooLargeError(f"equations are written for up to {MOST_TRANSITIONS:,} transitions: use a smaller fleet")
    text = _set_out(system, ForwardEquations(system, chain), long_run)
    if folded:
        text = fold(title or "The Kolmogorov forward equations", text)
    elif title:
        text = f"**{typeset(title)}**\n\n{text}"
    display(_Printable(text))  # type: ignore[no-untyped-call]


class _Printable(Markdown):
    def __repr__(self) -> str:
        return str(self.data)


def _set_out(system: System, forward: ForwardEquations, long_run: bool) -> str:
    n, k = forward.n, forward.k
    parts = [_aligned(forward.of_phase(phase)) for phase in forward.numbers]
    if len(forward.numbers) == 1:
        key = f"Here $P_{n}$ is the probability that ${n}$ units have failed."
    else:
        phases = "; ".join(f"{j}, {plain(system.policy.phases[phase])}" for phase, j in forward.numbers.items())
        key = f"Here $P_{{j,{n}}}$ is the probability of phase $j$ with ${n}$ units failed. The phases are: {phases}."
    key += f" The system is down once ${n}$ reaches {system.down_at}{or_in_down_phases(system, plain)}"
    key += ", and repair goes on." if long_run else ". It then stays in that state."
    if not long_run and Losses(system.fleet).most > system.down_at:
        key += f" Level {system.down_at} stands for any higher one too."
    parts.append(key)
    if steps := forward.single_failures():
        parts += [f"The fleet goes from ${n}$ failed units to ${n} + 1$ at the rate", _aligned(steps)]
    for name, cause, rows in forward.jumps():
        parts.append(_with_commands(f"{cause} from ${k}$ failed units to ${n}$ at the rate ${name}_{{{k},{n}}}$."))
        parts.append(fold("Those rates, where they are not zero", _aligned(rows)))
    return "\n\n".join(parts)


def _aligned(rows: list[str]) -> str:
    blocks = (" \\\\\n".join(rows[start : start + MOST_ROWS]) for start in range(0, len(rows), MOST_ROWS))
    return _with_commands("\n\n".join(f"$$\\begin{{aligned}}\n{block}\n\\end{{aligned}}$$" for block in blocks))


def _with_commands(tex: str) -> str:
    """Plain LaTeX cannot read Greek letters, small digits, or a bar that is typed as an accent."""
    tex = re.sub("[₀-₉]+", r"_{\g<0>}", re.sub("[⁰¹²³⁴-⁹]+", r"^{\g<0>}", tex))
    tex = re.sub("(.)\N{COMBINING MACRON}", r"\\bar{\1}", unicodedata.normalize("NFKD", tex))

    def command(letter: re.Match[str]) -> str:
        name = unicodedata.name(letter[0]).split()[-1].lower().replace("lamda", "lambda").replace("epsi", "varepsi")
        gap = " " if tex[letter.end() : letter.end() + 1].isalpha() else ""
        return "\\" + (name.capitalize() if letter[0].isupper() else name) + gap

    return re.sub(GREEK, command, tex)
