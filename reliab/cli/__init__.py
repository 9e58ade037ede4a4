"""The command line."""

from reliab.cli.commands import main

__all__ = ["main"]
