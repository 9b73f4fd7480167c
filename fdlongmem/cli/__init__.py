"""The ``fdlongmem`` command: argument parsing and printing only."""

import os
import shlex
import sys
from collections.abc import Sequence
from importlib import import_module

from .._messages.advice import text_of
from .._messages.warnings import collect_warnings
from ._abbreviations import spelled_out
from ._flags import in_flags
from ._parser import build_parser
from ._status import showing_status

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    arguments = build_parser().parse_args(spelled_out(words))
    arguments.command_line = shlex.join(["fdlongmem", *words])
    if hasattr(sys.stdout, "reconfigure"):  # a label may have letters that the console lacks
        sys.stdout.reconfigure(errors="backslashreplace")
    has_its_own_bar = arguments.module == "._study" or getattr(arguments, "verbose", False)
    try:
        with showing_status(not has_its_own_bar):
            command = import_module(arguments.module, __name__)  # only now, so that --help is quick
            with collect_warnings() as caught:
                command.run(arguments)
    except KeyboardInterrupt:
        resume = " The same command resumes." if getattr(arguments, "directory", None) else ""
        print(f"fdlongmem: interrupted.{resume}", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, such as head, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ValueError, RuntimeError, OSError, ImportError, MemoryError) as error:
        print(f"fdlongmem: error: {in_flags(text_of(error) or repr(error))}", file=sys.stderr)
        return 1
    for notice in caught.values():
        if issubclass(notice.category, UserWarning | RuntimeWarning):
            print(f"fdlongmem: warning: {in_flags(notice.tallied)}", file=sys.stderr)
    return 0
