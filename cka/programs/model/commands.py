"""Variables, channels, and the commands that use them."""

from typing import Literal, NamedTuple

from cka.programs.model.expressions import Expression, Read


class Type(NamedTuple):
    """The whole numbers from `low` to `high`. Those of `bool` and of an enum have names, from 0."""

    low: int
    high: int
    names: tuple[str, ...] = ()

    def text(self, value: int) -> str:
        return self.names[value] if 0 <= value < len(self.names) else str(value)


class Variable(NamedTuple):
    name: str
    type: Type
    length: int | None  # of an array
    start: (
        int | tuple[int, ...] | None
    )  # one value for every cell, or one for each. None is any value of the type


class Channel(NamedTuple):
    name: str
    fields: tuple[Type, ...]
    capacity: int  # 0 for a rendezvous


class Place(NamedTuple):
    file: str | None
    line: int


class Condition(NamedTuple):
    expression: Expression


class Assertion(NamedTuple):
    expression: Expression
    kind: Literal["assert"] = "assert"  # tuples compare by their fields alone


class Assignment(NamedTuple):
    """The value is evaluated before the target's index. None is `any`."""

    target: Read
    value: Expression | None


class Send(NamedTuple):
    """A queue is tested for room before the values are evaluated. A value outside its field's type is a fault."""

    channel: str
    values: tuple[Expression, ...]


class Receive(NamedTuple):
    """The fields are stored from left to right, so a later index sees an earlier field."""

    channel: str
    targets: tuple[Read, ...]
    kind: Literal["receive"] = "receive"


Effect = Condition | Assertion | Assignment | Send | Receive


class Item(NamedTuple):
    """One of the parts of a command, between its semicolons."""

    effect: Effect
    text: str
    place: Place


class Command(NamedTuple):
    """Its items run in order as one move. At most one of them is a rendezvous."""

    items: tuple[Item, ...]
    text: str  # with its brackets, and with the values of a family's indices
    place: Place


class CommandTable(NamedTuple):
    """What the commands of a claim in `shared` mean. None uses a channel or `P.s`."""

    commands: dict[
        str, Command
    ]  # by the label of its action. Equal commands are one, with the first one's place
    variables: tuple[Variable, ...]  # those that the commands mention, in the order of their declarations
