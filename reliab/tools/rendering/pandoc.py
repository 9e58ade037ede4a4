"""Run pandoc, to turn HTML into Typst."""

import shutil
import subprocess
from importlib import resources

from reliab.tools.running.kernel import NotebookError
from reliab.tools.running.workers import GRACE


def to_typst(html: str, *options: str, cwd: str | None = None) -> str:
    # Use the pandoc that pypandoc-binary ships. A newer one on the machine may write what our Typst cannot read.
    program = shutil.which("pandoc", path=str(resources.files("pypandoc") / "files"))
    if not program:
        raise NotebookError("the bundled pandoc is missing: install pypandoc-binary, not pypandoc")
    command = [program, "-f", "html-auto_identifiers", "-t", "typst-smart", "--wrap=none", *options]
    done = subprocess.run(command, input=html.encode(errors="replace"), capture_output=True, cwd=cwd, timeout=GRACE)
    if done.returncode:
        raise NotebookError(f"pandoc failed: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout.decode()
