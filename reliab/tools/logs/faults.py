"""Each row as a fault, with its unit, its start and its end; or why it cannot be one."""

import re
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from typing import Any

from reliab.markov.remarks import Note, remark
from reliab.tools.logs.columns import Columns
from reliab.tools.logs.findings import Findings, option
from reliab.tools.logs.headers import spelt, stated_unit
from reliab.tools.logs.rows import Fault
from reliab.tools.logs.table import Field
from reliab.tools.logs.times import Times, duration_unit
from reliab.tools.sheets.decoding import counted, listed
from reliab.tools.sheets.layout import QUOTED_LENGTH, TOTAL, Rows, Sheet
from reliab.tools.sheets.values import decimal_mark

ONE_MACHINE = "machine"  # its name, in a log with no column for the unit
DISAGREEMENT = 0.05  # of the total time down
LONG_SHIFT = timedelta(hours=16)
# What may have to be assumed of a row. Each becomes a caution, with the rows that it concerns.
NO_CLOCK = "A date with no time of day, among others that have one, was read as midnight"
SAME_DAY = "A repair that ends on the day of its failure, at no stated time, was given no length"
REPEATED_HOUR = "A time in the hour that the clocks repeat was read as the first of the two"
SAME_TIME = "An end at the same time of day as its start was given no length, though it may mean a whole day"
LONG_NIGHT = "An end that is earlier in the day than its start was put on the next day, over 16 hours later"


@dataclass
class FaultReader:
    table: Sheet
    columns: Columns
    times: Times
    findings: Findings
    assumed: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    overnight: list[str] = field(default_factory=list)
    clockless: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def __post_init__(self) -> None:
        self.time_unit = self.columns.time_unit()
        self.duration_unit = duration_unit(self.columns, self.findings) if self.columns.duration else ""
        self.has_end_of_day_only = self.columns.has_end_of_day_only

    def read(self, rows: Rows, skip_bad_rows: bool) -> list[Fault]:
        faults, asides, problems = [], [], []
        for where, row in rows:
            try:
                if fault := self._fault(where, row):
                    faults.append(fault)
                else:
                    asides.append(f"{where} ({' '.join(str(x) for x in row if x is not None)[:QUOTED_LENGTH]!r})")
            except (ValueError, TypeError, OverflowError) as error:
                problems.append(self._problem(where, row, str(error)))
        forms = Counter(_form(fault.failed_at) for fault in faults)
        if len(forms) > 1:
            usual = forms.most_common(1)[0][0]
            problems += [
                self._problem(x.where, x.row, _mixed(x.failed_at, usual)) for x in faults if _form(x.failed_at) != usual
            ]
            faults = [fault for fault in faults if _form(fault.failed_at) == usual]
        if asides:
            self.findings.left_out.append(
                f"Skipped {counted(len(asides))} as a total, or for having no times: {listed(asides, 5)}."
            )
        self._tell_of_problems(problems, len(faults), skip_bad_rows)
        self._tell_of_assumptions(faults)
        return faults

    def compare(self, faults: list[Fault], rival: Field) -> None:
        """Set the times from start to end beside an unused column of durations, in whichever unit suits it best."""
        units = [stated_unit(rival)] if stated_unit(rival) else [self.time_unit, "h", "min", "s", "days"]
        readings = [pairs for unit in units if (pairs := self._both_lengths(faults, rival, unit))]
        pairs = min(readings, key=lambda pairs: sum(abs(span - length) for _, span, length, _ in pairs), default=[])
        gaps = {fault.where: abs(span - length) for fault, span, length, step in pairs if abs(span - length) > step}
        if sum(gaps.values()) <= DISAGREEMENT * sum(span for _, span, _, _ in pairs):
            return
        end = spelt(self.columns.restored_at) or ""
        worst, span, _, _ = max(pairs, key=lambda pair: gaps.get(pair[0].where, 0))
        is_dated = isinstance(worst.failed_at, datetime)
        self.findings.cautions.append(
            f"{end!r} and {rival.header!r} disagree on the time down in {counted(len(gaps))}: {worst.where} ends after "
            f"{span:.4g} {'h' if is_dated else self.time_unit or 'time units'}, but has {rival.typed(worst.row)}. "
            f"The ends were used. To use the durations, add {option('duration_column', rival.header)}."
        )

    def _both_lengths(self, faults: list[Fault], rival: Field, unit: str) -> list[tuple[Fault, float, float, float]]:
        """Each fault with its time down by its end and by its duration, and the gap that rounding could explain."""
        times = replace(self.times, mark=decimal_mark(rival.sample, self.times.mark))
        is_whole = all(str(cell).isdigit() for cell in rival.sample)
        pairs = []
        for fault in faults:
            with suppress(ValueError, TypeError):  # the row lacks one of the two
                span, scale, tick = fault.restored_at - fault.failed_at, self.time_unit, 0.0
                if isinstance(span, timedelta):
                    span, scale, tick = span / timedelta(hours=1), "h", 1 / 60
                step = times.length(1 if is_whole else 0.1, unit, scale) if rival.kind == "number" else tick
                pairs.append((fault, span, times.length(rival.cell(fault.row), unit, scale), step + tick))
        return pairs

    def _fault(self, where: str, row: list[Any]) -> Fault | None:
        if self.table.overflows(row):
            raise ValueError("it has more cells than the header. Does a cell hold an unquoted comma?")
        names = [part.typed(row) for part in self.columns.unit if part.cell(row) is not None]
        unit = " ".join(names) if self.columns.unit else ONE_MACHINE
        label = unit if self.columns.unit else str(row[0])
        if re.fullmatch(f"({TOTAL}):?", label.lower()):
            return None
        start = self.times.text(row, self.columns.failed_at)
        end = self._end_text(row)
        length = self.columns.duration[0].cell(row) if self.columns.duration else None
        if start is None and end is None and length is None:
            return None
        if not unit or start is None:
            raise ValueError(f"it has no {'time of failure' if unit else 'unit'}")
        failed = self._moment(where, start, "failed_at")
        restored: Any
        if length is not None and isinstance(failed, datetime):
            restored = failed + timedelta(seconds=round(self.times.length(length, self.duration_unit, "s"), 3))
        elif length is not None:
            restored = failed + self.times.length(length, self.duration_unit, self.time_unit)
        else:
            restored = None if end is None else self._end(where, end, failed)
        return Fault(where, row, unit, failed, restored)

    def _end_text(self, row: list[Any]) -> Any:
        fields = self.columns.restored_at
        if not fields:
            return None
        if not self.has_end_of_day_only:
            return self.times.text(row, fields)
        return None if fields[-1].cell(row) is None else self.times.text(row, [self.columns.failed_at[0], fields[-1]])

    def _moment(self, where: str, text: Any, name: str) -> Any:
        moment = self.times.moment(text)
        if isinstance(moment, datetime) and ":" not in text:
            self.clockless[name].append(where)
        if self.times.is_repeated(moment) and moment != self.times.moment(text, fold=1):
            self.assumed[REPEATED_HOUR].append(where)
        return moment

    def _end(self, where: str, text: Any, failed: Any) -> Any:
        restored = self._moment(where, text, "restored_at")
        if _form(restored) != _form(failed):
            raise ValueError(_mixed(restored, _form(failed)))
        if restored == failed and self.has_end_of_day_only:
            self.assumed[SAME_TIME].append(where)
        if restored >= failed:
            return restored
        if not isinstance(failed, datetime):
            raise ValueError(f"the repair ends ({restored}) before it starts ({failed})")
        if (second := self.times.moment(text, fold=1)) >= failed:  # only the hour's second passing fits
            self.assumed[REPEATED_HOUR] = [other for other in self.assumed[REPEATED_HOUR] if other != where]
            return second
        if self.has_end_of_day_only:
            next_day = restored.date() + timedelta(days=1)
            restored = self.times.moment(re.sub(r".*? (?=\d+:)", f"{next_day} ", text, count=1))
            (self.assumed[LONG_NIGHT] if restored - failed > LONG_SHIFT else self.overnight).append(where)
            return restored
        if self.columns.has_dates_for_ends and restored.date() == failed.date():
            self.assumed[SAME_DAY].append(where)
            return failed
        is_night = not failed.tzinfo and failed.hour < 4 and failed - restored < timedelta(hours=1)
        advice = ". If the clocks went back that night, give time_zone" if is_night else ""
        raise ValueError(f"the repair ends ({restored}) before it starts ({failed}){advice}")

    def _problem(self, where: str, row: list[Any], cause: str) -> str:
        if cause.startswith("it has"):
            return where + cause.removeprefix("it")
        fields = self.columns.failed_at + self.columns.restored_at + self.columns.duration
        return f"{where} ({', '.join(text[:QUOTED_LENGTH] for part in fields if (text := part.typed(row)))}): {cause}"

    def _tell_of_problems(self, problems: list[str], good: int, skip_bad_rows: bool) -> None:
        if not problems:
            return
        count = counted(len(problems))
        if skip_bad_rows and good:
            self.findings.left_out.append(f"Skipped {count} that could not be read: {listed(problems, 50, '; ')}.")
            self.findings.cautions.append(
                f"Skipping {count} beside the {good:,} that were read understates the rate and the total time down, "
                "if they are failures. The mean time down may be far out too, since one long outage can decide it."
            )
            return
        self.findings.stop(f"{count} cannot be read:\n  " + listed(problems, 20, "\n  "))
        if good:
            self.findings.stop("Mend such rows in the file, or leave them out with -p skip_bad_rows true.")
        if len(problems) <= good and not any("time_zone" in problem for problem in problems):
            self.findings.options["skip_bad_rows"] = "true"

    def _tell_of_assumptions(self, faults: list[Fault]) -> None:
        for name, rows in self.clockless.items():
            if len(rows) < sum(getattr(fault, name) is not None for fault in faults):
                self.assumed[NO_CLOCK] += rows
        for assumption, rows in self.assumed.items():
            if distinct := list(dict.fromkeys(rows)):
                self.findings.cautions.append(f"{assumption}, in {counted(len(distinct))}: {listed(distinct, 5)}.")
        if self.overnight:
            remark(
                f"an end that is earlier in the day than its start is on the next day: {listed(self.overnight)}", Note
            )


def in_utc(moment: Any) -> Any:
    return moment.astimezone(UTC).replace(tzinfo=None) if getattr(moment, "tzinfo", None) else moment


def _form(moment: Any) -> str:
    if not isinstance(moment, datetime):
        return "numbers"
    return "dates with a time zone" if moment.tzinfo else "local dates"


def _mixed(moment: Any, usual: str) -> str:
    advice = "" if "numbers" in (_form(moment), usual) else ", unless time_zone is given"
    return f"{_form(moment)} and {usual} cannot be mixed in one log{advice}"
