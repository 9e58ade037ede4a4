"""The command line."""

from reliab.cli.entry import main

__all__ = ["main"]
