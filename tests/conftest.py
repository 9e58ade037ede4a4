import signal

import pytest
from hypothesis import settings

from reliab.cli import main

collect_ignore = ["fixtures"]  # its notebooks have no outputs for nbval to compare

settings.register_profile("quick", max_examples=40, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture
def cli(capsys):
    """Run the command line in this process: (exit status, standard output, standard error)."""
    handler = signal.getsignal(signal.SIGTERM)
    yield lambda *arguments: (main(list(map(str, arguments))), *capsys.readouterr())
    signal.signal(signal.SIGTERM, handler)


@pytest.fixture
def sweep(cli, tmp_path):
    def run(content, *options, name="in.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return cli("sweep", tmp_path / name, *options)

    return run
