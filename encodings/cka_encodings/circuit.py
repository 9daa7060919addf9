"""Boolean circuits that fold constants and share gates. A literal is a gate's number, negated by its sign."""

from collections.abc import Iterable, Mapping, Sequence

TRUE, FALSE = 1, -1
MOST_GATES = 2_000_000


class TooLarge(Exception):
    """The formula would be too large to build."""


class Circuit:
    def __init__(self) -> None:
        self._gates: list[tuple[int, ...]] = [(), ()]  # each a conjunction; a variable has no inputs
        self._numbers: dict[tuple[int, ...], int] = {}
        self._atoms: dict[int, str] = {}

    def _add(self, inputs: tuple[int, ...]) -> int:
        if len(self._gates) > MOST_GATES:
            raise TooLarge(f"it has over {MOST_GATES:,} gates; lower the bound or narrow the inputs")
        self._gates.append(inputs)
        return len(self._gates) - 1

    def variable(self) -> int:
        return self._add(())

    def atom(self, text: str, inputs: Sequence[int]) -> int:
        """A formula of another theory, whose text mentions these literals."""
        number = self._add(tuple(inputs))
        self._atoms[number] = text
        return number

    def all(self, literals: Iterable[int]) -> int:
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

    def any(self, literals: Iterable[int]) -> int:
        return -self.all([-literal for literal in literals])

    def differ(self, one: int, other: int) -> int:
        return self.any((self.all((one, -other)), self.all((-one, other))))

    def one_of(self, count: int) -> list[int]:
        """Literals of which exactly one is true, whatever their variables are."""
        literals, none_yet = [], TRUE
        for _ in range(count - 1):
            chosen = self.variable()
            literals.append(self.all((none_yet, chosen)))
            none_yet = self.all((none_yet, -chosen))
        return [*literals, none_yet]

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
