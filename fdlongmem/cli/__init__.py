"""The ``fdlongmem`` command: argument parsing and printing only."""

import argparse
import sys
from collections.abc import Sequence
from typing import NoReturn

from .. import __version__
from .._warnings import collect_warnings
from . import _estimation, _study
from ._output import in_flags

__all__ = ["main"]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"fdlongmem: error: {message} (see {self.prog} --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = _Parser(prog="fdlongmem", description="Long memory in time series of curves.")
    parser.add_argument("--version", action="version", version=f"fdlongmem {__version__}")
    commands = parser.add_subparsers(required=True, metavar="{compare,estimate,study}")
    _estimation.add_commands(commands)
    _study.add_command(commands)
    arguments = parser.parse_args(argv)
    try:
        with collect_warnings() as caught:
            arguments.run(arguments)
    except KeyboardInterrupt:
        resume = " The same command resumes." if getattr(arguments, "directory", None) else ""
        print(f"fdlongmem: interrupted.{resume}", file=sys.stderr)
        return 130
    except (ValueError, RuntimeError, OSError, ImportError, MemoryError) as error:
        print(f"fdlongmem: error: {in_flags(str(error) or repr(error))}", file=sys.stderr)
        return 1
    for category, message, _ in caught.values():
        if issubclass(category, UserWarning | RuntimeWarning):
            print(f"fdlongmem: warning: {in_flags(message)}", file=sys.stderr)
    return 0
