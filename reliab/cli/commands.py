"""What each command does. Each imports what it needs, so that a sweep does not wait for Jupyter."""

import argparse
import sys
from pathlib import Path

from reliab.running.workbook import Workbook
from reliab.running.workers import Workers


def reproduce(args: argparse.Namespace) -> int:
    from reliab.papers import reproduction

    workers = Workers(args.jobs, None, args.timeout)
    return not reproduction.reproduce(Workbook.at(args.workbook), args.papers, args.out, workers)


def report(args: argparse.Namespace) -> int:
    from reliab.cli.contents import find_notebook
    from reliab.reports import writing
    from reliab.reports.parameters import NotebookParameters
    from reliab.reports.requests import batch_requests, single_request
    from reliab.running.kernel import read_notebook
    from reliab.sheets.reading import read_sheet
    from reliab.sheets.yaml_files import read_yaml

    path = find_notebook(Workbook.at(args.workbook), args.notebook)
    notebook = read_notebook(path)
    parameters, label = NotebookParameters(notebook), Path(args.notebook).stem
    records = read_yaml(args.file, args.encoding) if args.file else []
    if len(records) > 1:
        raise ValueError(f"{args.file} holds several scenarios: give it with --scenarios")
    values = parameters.convert_all([*(pair for _, record in records for pair in record.items()), *args.parameter])
    if args.scenarios:
        sheet = read_sheet(args.scenarios, ["name", *parameters.expected], args.encoding, args.sheet)
        requests = batch_requests(sheet, parameters, values)
    else:
        requests = [single_request(label, parameters, values)]
    maker = writing.Maker(label, notebook, path.parent, args.format, args.show_code, args.timeout)
    workers = Workers(args.jobs, args.scheduler, args.timeout)
    return not writing.write_reports(maker, requests, args.out, workers, resume=args.resume, index=bool(args.scenarios))


def sweep(args: argparse.Namespace) -> int:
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


def list_contents(args: argparse.Namespace) -> int:
    from reliab.cli.listing import listing

    print(*listing(Workbook.at(args.workbook)), sep="\n")
    return 0


def init(args: argparse.Namespace) -> int:
    from reliab.cli import launch

    launch.init(args.folder)
    return 0


def serve(args: argparse.Namespace) -> int:
    from reliab.cli import launch

    server = "ServerApp" if args.command == "lab" else "Voila"
    options = [f"--{server}.ip={args.host}", *args.passed_on]
    options += [f"--port={args.port}"] * bool(args.port) + ["--no-browser"] * args.no_browser
    return launch.lab(args.folder, options) if args.command == "lab" else launch.app(options)
