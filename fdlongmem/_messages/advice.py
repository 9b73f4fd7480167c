"""Messages that carry their remedies as data, so that each front end can word them."""

from collections.abc import Callable
from typing import Any, Self, TypeAlias

Remedy: TypeAlias = dict[str, Any]  # arguments by name; a value of ... is for the user to choose


class Phrase(str):
    """Words for Python, with others for the command."""

    on_the_command: str

    @classmethod
    def of(cls, in_python: str, on_the_command: str) -> Self:
        phrase = cls(in_python)
        phrase.on_the_command = on_the_command
        return phrase


def as_arguments(remedy: Remedy) -> str:
    return ", ".join(
        f"{name}={'' if value is ... else repr(value)}" for name, value in remedy.items()
    )


class Message(str):
    """Text joined from words and remedies, with each remedy written as Python's arguments."""

    parts: tuple[str | Remedy, ...]
    kind = ""  # names a warning that is raised from several places

    @classmethod
    def of(cls, *parts: str | Remedy, kind: str = "") -> Self:
        flat = [one for part in parts for one in getattr(part, "parts", [part])]
        message = cls("".join(as_arguments(one) if isinstance(one, dict) else one for one in flat))
        message.parts, message.kind = (
            tuple(flat),
            kind or getattr(parts[0] if parts else "", "kind", ""),
        )
        return message


def for_the_command(text: str, as_flags: Callable[[Remedy], str]) -> str:
    return "".join(
        as_flags(part) if isinstance(part, dict) else getattr(part, "on_the_command", part)
        for part in getattr(text, "parts", [text])
    )


def remedies(text: str) -> list[Remedy]:
    advised = (part for part in getattr(text, "parts", []) if isinstance(part, dict))
    return [remedy for remedy in advised if ... not in remedy.values()]


def text_of(problem: BaseException) -> str:
    """Return an error's or a warning's message, with its remedies if it has any."""
    first = problem.args[0] if problem.args else None
    return first if isinstance(first, Message) else str(problem)


class InputError(ValueError):
    """A ValueError about a file or a table, whose `remedies` list the arguments that it advises.

    Attributes
    ----------
    remedies : list of dict
        Each holds keyword arguments that would settle the matter.

    Examples
    --------
    >>> import io
    >>> from fdlongmem.datasets import read_curves
    >>> try:
    ...     read_curves(io.StringIO("Date,a\\n01/02/2024,1\\n01/03/2024,2\\n"))
    ... except InputError as error:
    ...     print(error.remedies)
    [{'dayfirst': True}, {'dayfirst': False}]
    """

    def __init__(self, *parts: str | Remedy) -> None:
        super().__init__(Message.of(*parts))

    @property
    def remedies(self) -> list[Remedy]:
        """The arguments that the message advises, best first, each ready to pass as keywords."""
        return remedies(self.args[0])
