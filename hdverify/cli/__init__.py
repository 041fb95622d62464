"""The command line: one small module a command, which parses, calls and prints.

A command imports the work that it does inside its function, so that `--help` starts fast.
"""

from hdverify.cli.app import main

__all__ = ["main"]
