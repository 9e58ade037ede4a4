"""The command line. Exit status: 0 on success, 1 when a check or a notebook fails, 2 for bad input.

Each command imports what it needs, so that a sweep does not wait for Jupyter.
"""

import argparse
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from reliab.running.workbook import Workbook
from reliab.running.workers import DEFAULT_TIMEOUT, Workers

INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")  # a Windows pipe would choke on λ
    argv = list(sys.argv[1:] if argv is None else argv)
    split = argv.index("--") if "--" in argv and argv[0] in ("lab", "app") else len(argv)
    args = _parser().parse_args(argv[:split], argparse.Namespace(passed_on=argv[split + 1 :]))
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # clean up as after Ctrl-C
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(f"note: {message}", file=sys.stderr)
            return int(args.run(args))
    except BrokenPipeError:  # the reader, such as `head`, has what it wanted
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        print(f"reliab: {error.filename2 or error.filename or 'error'}: {error.strerror or error}", file=sys.stderr)
        return 2
    except ValueError as error:
        print(f"reliab: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("reliab: interrupted. Finished files are kept, and none is half written.", file=sys.stderr)
        return INTERRUPTED


def _reproduce(args: argparse.Namespace) -> int:
    from reliab.papers.reproduction import reproduce

    return not reproduce(Workbook.at(args.workbook), args.papers, args.out, Workers(args.jobs, None, args.timeout))


def _report(args: argparse.Namespace) -> int:
    from reliab.reports import writing
    from reliab.reports.parameters import NotebookParameters
    from reliab.running.kernel import read_notebook
    from reliab.sheets.reading import read_sheet
    from reliab.sheets.yaml_files import read_yaml

    path = Workbook.at(args.workbook).notebook(args.notebook)
    notebook = read_notebook(path)
    parameters, label = NotebookParameters(notebook), Path(args.notebook).stem
    records = read_yaml(args.file, args.encoding) if args.file else []
    if len(records) > 1:
        raise ValueError(f"{args.file} holds several scenarios: give it with --scenarios")
    values = parameters.convert_all([*(pair for _, record in records for pair in record.items()), *args.parameter])
    if args.scenarios:
        sheet = read_sheet(args.scenarios, ["name", *parameters.expected], args.encoding, args.sheet)
        requests = writing.batch_requests(sheet, parameters, values)
    else:
        requests = [writing.single_request(label, parameters, values)]
    maker = writing.Maker(label, notebook, path.parent, args.format, args.show_code, args.timeout)
    workers = Workers(args.jobs, args.scheduler, args.timeout)
    return not writing.write_reports(maker, requests, args.out, workers, resume=args.resume, index=bool(args.scenarios))


def _sweep(args: argparse.Namespace) -> int:
    from reliab.running import files
    from reliab.sheets import export, reading
    from reliab.studies import study, sweeps

    if args.out:
        if args.out.suffix.lower() not in export.SUFFIXES or args.out.is_dir():
            raise ValueError(f"--out must be a file that ends in {', '.join(export.SUFFIXES)}, not {args.out}")
        if args.out.exists() and args.out.samefile(args.file):
            raise ValueError(f"--out would overwrite the input, {args.file}")
        files.check_folder(args.out.parent)
    sheet = reading.read_sheet(args.file, study.INPUTS, args.encoding, args.sheet)
    results = sweeps.sweep_sheet(sheet, Workers(args.jobs, args.scheduler, args.timeout), progress=True)
    if args.out:
        files.write_whole(args.out, export.for_file(results, args.out))
    else:
        sys.stdout.write(export.to_csv(results))
    if carried := [name for name in results if name not in (*study.INPUTS, *study.RESULTS, sweeps.REMARK)]:
        print(f"note: carried through, not used: {', '.join(map(repr, carried))}", file=sys.stderr)
    unsolved = sweeps.unsolved(results)
    for position in unsolved:
        print(f"{sheet.rows[position][0]}: {results[sweeps.REMARK].iloc[position]}", file=sys.stderr)
    return bool(unsolved)


def _list(args: argparse.Namespace) -> int:
    from reliab.cli.listing import listing

    print(*listing(Workbook.at(args.workbook)), sep="\n")
    return 0


def _init(args: argparse.Namespace) -> int:
    from reliab.cli import launch

    launch.init(args.folder)
    return 0


def _serve(args: argparse.Namespace) -> int:
    from reliab.cli import launch

    server = "ServerApp" if args.command == "lab" else "Voila"
    options = [f"--{server}.ip={args.host}", *args.passed_on]
    options += [f"--port={args.port}"] * bool(args.port) + ["--no-browser"] * args.no_browser
    return launch.lab(args.folder, options) if args.command == "lab" else launch.app(options)


def _positive(kind: Callable[[str], Any]) -> Callable[[str], Any]:
    def positive_number(text: str) -> Any:
        if not 0 < kind(text) <= 1e6:
            raise argparse.ArgumentTypeError(f"must be above 0 and at most a million, not {text}")
        return kind(text)

    return positive_number


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="reliab", description="Repairable machine systems as Markov chains.")
    parser.add_argument("--version", action="version", version=f"reliab {version('reliab')}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, run: Callable[[argparse.Namespace], int], summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.set_defaults(run=run)
        return added

    reproduce = command("reproduce", _reproduce, "run the papers' notebooks, and score the published numbers")
    reproduce.add_argument("papers", nargs="*", metavar="PAPER", help="default: all of them")
    reproduce.add_argument("--out", type=Path, default=Path("build"), metavar="DIR", help="default: build")

    report = command("report", _report, "run a notebook with your values, and write a report")
    report.add_argument("notebook", metavar="NOTEBOOK", help="design-study, a paper's name, or a path")
    report.add_argument("-p", "--parameter", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"))
    report.add_argument("-f", "--file", type=Path, metavar="FILE.yaml", help="values from a file; -p wins over it")
    report.add_argument("--scenarios", type=Path, metavar="FILE", help="write a report for each row, and an index")
    report.add_argument("--format", choices=["html", "pdf", "ipynb"], default="html", help="default: html")
    report.add_argument("--out", type=Path, required=True, metavar="DIR")
    report.add_argument("--show-code", action="store_true")
    report.add_argument("--resume", action="store_true", help="skip the reports that are finished and unchanged")

    sweep = command("sweep", _sweep, "add MTTF, reliability and availability to each row of a file")
    sweep.add_argument("file", type=Path, metavar="FILE", help="CSV, TSV, xlsx or YAML")
    sweep.add_argument("--out", type=Path, metavar="FILE", help=".csv, .tsv or .xlsx; default: CSV on standard output")

    listed = command("list", _list, "show the notebooks and policies, with their parameters")
    init = command("init", _init, "make an editable copy of the notebooks and data")
    init.add_argument("folder", type=Path, metavar="DIR")
    lab = command("lab", _serve, "open the workbook in JupyterLab; options after -- go to Jupyter")
    lab.add_argument("folder", type=Path, nargs="?", metavar="DIR", help="default: here, or a new ./reliab-workbook")
    app = command("app", _serve, "serve the explorer without code; options after -- go to voila")

    for sub in (report, sweep):
        sub.add_argument("--sheet", metavar="NAME", help="which sheet of a workbook to read")
        sub.add_argument("--encoding", metavar="NAME", help="of a text file that is not Unicode, such as cp1250")
        sub.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    for sub in (reproduce, report, sweep):
        jobs = min(os.cpu_count() or 1, 8)
        sub.add_argument("--jobs", type=_positive(int), default=jobs, metavar="N", help=f"processes; default: {jobs}")
        limit = f"for each run; default: {DEFAULT_TIMEOUT:g}"
        sub.add_argument("--timeout", type=_positive(float), default=DEFAULT_TIMEOUT, metavar="SECONDS", help=limit)
    for sub in (reproduce, report, listed):
        sub.add_argument("--workbook", type=Path, metavar="DIR", help="use a copy made by `reliab init`")
    for sub in (lab, app):
        sub.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1, this machine only")
        sub.add_argument("--port", type=_positive(int))
        sub.add_argument("--no-browser", action="store_true")
    return parser
