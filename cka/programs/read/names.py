"""What the names of enums, variables and channels stand for.

Two declarations are equal if they say the same in the same file. So a notebook's cell may be run again.
"""

from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256

from cka.language.elaboration.scope import Constant, Subject
from cka.programs.model.commands import Channel, Variable


@dataclass(frozen=True)
class Enum(Subject):
    name: str
    values: tuple[str, ...]

    def not_a_term(self, name: str) -> str:
        return f"`{name}` is an enum, not an action; declare a variable with `var x: {name}`"


@dataclass(frozen=True)
class EnumValue(Constant):
    enum: Enum

    def not_a_term(self, name: str) -> str:
        return f"`{name}` is a value of the enum `{self.enum.name}`, not an action; rename one of them"


@dataclass(frozen=True)
class Declared(Subject):
    """A variable or a channel."""

    model: Variable | Channel
    enums: tuple[Enum | None, ...]  # for the variable's type, or for each of the channel's fields
    file: str | None
    number: int = field(compare=False)  # declarations are numbered as they are read

    @cached_property
    def digest(self) -> str:
        return sha256(ascii((self.model, self.enums, self.file)).encode()).hexdigest()

    def not_a_term(self, name: str) -> str:
        if isinstance(self.model, Channel):
            return (
                f"`{name}` is a channel, not an action; use it in a command, as in `[{name}!]` or `[{name}?]`"
            )
        cell = name if self.model.length is None else f"{name}[0]"
        return f"`{name}` is a variable, not an action; use it in a command, as in `[{cell} == 1]`"

    def not_in_brackets(self, name: str) -> str | None:
        if isinstance(self.model, Channel):
            return None
        return f"`{name}` is a variable, so these brackets are a command; a `.` is missing before the `[`"

    def not_a_number(self, name: str) -> str | None:
        if isinstance(self.model, Channel):
            return None
        fix = "use a `const` or a family's index, or test the variable in a command"
        return f"`{name}` is a variable, and this number is needed before the program runs; {fix}"
