"""What can go wrong: the user's input, or cka itself."""

from collections.abc import Sequence


class InputError(Exception):
    """Bad input, with its place where it has one. `str` gives the place, the line and a caret."""

    def __init__(
        self,
        message: str,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
        excerpt: str = "",
    ) -> None:
        super().__init__(message, file, line, column, excerpt)
        self.message = message
        self.file = file
        self.line = line
        self.column = column
        self.excerpt = excerpt

    def __str__(self) -> str:
        place = place_of(self)
        head = f"{place}: error: {self.message}" if place else f"error: {self.message}"
        return f"{head}\n{self.excerpt}" if self.excerpt else head


def place_of(error: InputError) -> str:
    return ":".join(str(part) for part in (error.file, error.line, error.column) if part is not None)


def in_file_order(errors: Sequence[InputError]) -> list[InputError]:
    """Each once, by line. The files keep the order in which they first occur."""
    ranks = {file: rank for rank, file in enumerate(dict.fromkeys(error.file for error in errors))}
    return sorted(dict.fromkeys(errors), key=lambda error: (ranks[error.file], error.line or 0))


class InternalError(Exception):
    """A fault in cka, such as a witness that fails its re-check. It is never shown as a verdict."""


def fault_report(detail: object) -> str:
    return f"internal error: this is a fault in cka, not a verdict; please report it\n{detail}"
