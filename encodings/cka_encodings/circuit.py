"""Boolean circuits that fold constants and share gates. A literal is a gate's number, negated by its sign."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

TRUE, FALSE = 1, -1
MOST_GATES = 2_000_000
_UNITS_A_PAYMENT = 500

Spend = Callable[[int], None]  # is told of work as it is done, in units of about 10 microseconds
Model = Callable[[int], bool]  # whether a literal is true, for one value of each variable


class TooLarge(Exception):
    """The formula would be too large to build."""


class Attainable(NamedTuple):
    """That some values of the choices, which are variables, make the literal true."""

    literal: int
    choices: Collection[int]


class Question(NamedTuple):
    """Whether the variables can be such that the literal is true, all of `some` hold, and none of `none`.

    No two of `some` may share a choice, and the literal may depend on none of the choices that are listed.
    """

    literal: int
    some: Sequence[Attainable] = ()
    none: Sequence[Attainable] = ()


class Connectives(ABC):
    """The Boolean operations on literals, which circuits and decision diagrams both offer."""

    def __init__(self, spend: Spend) -> None:
        self.spend = spend
        self.price = 1.0  # of a unit of work on the gates
        self._unpaid = 0.0

    def work(self, units: float) -> None:
        self._unpaid += units * self.price
        if self._unpaid >= _UNITS_A_PAYMENT:
            units, self._unpaid = self._unpaid, 0.0
            self.spend(int(units))

    @abstractmethod
    def all(self, literals: Iterable[int]) -> int: ...

    def any(self, literals: Iterable[int]) -> int:
        return -self.all([-literal for literal in literals])

    def differ(self, one: int, other: int) -> int:
        return self.any((self.all((one, -other)), self.all((-one, other))))


class Gates(Connectives):
    """Connectives that make their own variables."""

    # Whether equal functions are one literal. Then what cannot happen is FALSE, and the variables have an order.
    canonical: bool

    @abstractmethod
    def variable(self, beside: int = 0) -> int:
        """A new variable, which has most to do with this place of the input."""

    def one_of(self, count: int, beside: int = 0) -> list[int]:
        """Literals of which exactly one is true, whatever their variables are."""
        literals, none_yet = [], TRUE
        for _ in range(count - 1):
            chosen = self.variable(beside)
            literals.append(self.all((none_yet, chosen)))
            none_yet = self.all((none_yet, -chosen))
        return [*literals, none_yet]


class Circuit(Gates):
    canonical = False
    _UNITS_A_GATE = 0.25

    def __init__(self, spend: Spend = lambda _: None, most_gates: int | None = None) -> None:
        super().__init__(spend)
        self._most_gates = min(MOST_GATES, most_gates or MOST_GATES)
        self._gates: list[tuple[int, ...]] = [(), ()]  # each a conjunction; a variable has no inputs
        self._numbers: dict[tuple[int, ...], int] = {}
        self._atoms: dict[int, str] = {}

    def _add(self, inputs: tuple[int, ...]) -> int:
        if len(self._gates) > self._most_gates:
            raise TooLarge(f"it has over {self._most_gates:,} gates; lower the bound or narrow the inputs")
        self._gates.append(inputs)
        return len(self._gates) - 1

    def variable(self, beside: int = 0) -> int:
        return self._add(())

    def atom(self, text: str, inputs: Sequence[int]) -> int:
        """A formula of another theory, whose text mentions these literals."""
        number = self._add(tuple(inputs))
        self._atoms[number] = text
        return number

    def all(self, literals: Iterable[int]) -> int:
        self.work(self._UNITS_A_GATE)
        inputs = set(literals)
        inputs.discard(TRUE)
        if len(inputs) < 2:
            return inputs.pop() if inputs else TRUE
        if FALSE in inputs or any(-literal in inputs for literal in inputs):
            return FALSE
        key = tuple(sorted(inputs))
        if key not in self._numbers:
            self._numbers[key] = self._add(key)
        return self._numbers[key]

    def cone(self, root: int, known: Iterable[int] = ()) -> list[int]:
        """The gates that the literal depends on, inputs first."""
        skipped = {TRUE, *known}
        found = {abs(root)} - skipped
        pending = list(found)
        for gate in pending:
            for literal in self._gates[gate]:
                if abs(literal) not in found and abs(literal) not in skipped:
                    found.add(abs(literal))
                    pending.append(abs(literal))
        self.work(len(found) / 10)
        return sorted(found)

    def is_variable(self, gate: int) -> bool:
        return not self._gates[gate] and gate not in self._atoms

    def specialised(self, root: int, values: Mapping[int, bool]) -> int:
        """The literal with some variables fixed."""
        new = {TRUE: TRUE} | {variable: TRUE if value else FALSE for variable, value in values.items()}
        for gate in self.cone(root, new):
            inputs = self._gates[gate]
            new[gate] = (
                self.all(new[each] if each > 0 else -new[-each] for each in inputs) if inputs else gate
            )
        return new[root] if root > 0 else -new[-root]

    def evaluate(self, true_variables: set[int]) -> set[int]:
        """The literals that are true. Atoms are not evaluated, so nothing above one is meaningful."""
        self.work(len(self._gates) / 20)
        true = {TRUE}
        for gate in range(2, len(self._gates)):
            inputs = self._gates[gate]
            true.add(gate if (true.issuperset(inputs) if inputs else gate in true_variables) else -gate)
        return true

    def definitions(self, gates: Iterable[int]) -> Iterable[str]:
        for gate in gates:
            if self.is_variable(gate):
                yield f"(declare-const g{gate} Bool)"
            else:
                yield f"(define-fun g{gate} () Bool {self.body(gate)})"

    def body(self, gate: int) -> str:
        return self._atoms.get(gate) or f"(and {' '.join(map(text_of, self._gates[gate]))})"


def text_of(literal: int) -> str:
    if abs(literal) == TRUE:
        return "true" if literal == TRUE else "false"
    return f"g{literal}" if literal > 0 else f"(not g{-literal})"
