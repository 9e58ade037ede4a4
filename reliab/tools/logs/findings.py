"""What there is to tell about the reading of one log: why it must stop, what was left out, and what is in doubt."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from reliab.tools.sheets.decoding import listed


@dataclass
class Findings:
    """Each step that meets a doubt notes it and goes on with its best guess, so that one message can name them all."""

    stops: list[str] = field(default_factory=list)
    options: dict[str, str] = field(default_factory=dict)  # that would confirm those guesses
    left_out: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)

    def stop(self, reason: str, **options: str) -> None:
        self.stops.append(reason)
        self.options |= options

    def refusal(self, name: str, samples: Sequence[str]) -> str:
        lines = [f"{name} cannot be read as it is.", *self.stops, *self.cautions]
        lines.append("Its columns, with a value of each:\n  " + listed(samples, 60, "\n  "))
        if self.options:
            lines.append("If this is right, add it to the command (in Python, these are keywords of read_log):")
            lines.append("  " + " ".join(option(key, value) for key, value in self.options.items()))
        return "\n".join(lines)


def option(name: str, value: str) -> str:
    """As it is typed in a shell, which would act on some characters even between double quotes."""
    if re.search(r'["$`\\!]', value):
        return f"-p {name} '" + value.replace("'", "'\\''") + "'"
    return f'-p {name} "{value}"'
