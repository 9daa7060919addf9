"""Builds a machine whose states are named by what they are for."""

from collections.abc import Hashable

from cka.core.errors import InputError
from cka.core.terms import ONE, Term
from cka.machines.model.machines import ANY, TICK, Machine, Rule, Word, column_rule

_MOST_RULES = 300_000
Key = tuple[Hashable, ...]  # its parts make the state's name


def _fresh(name: str, taken: dict[str, int]) -> int:
    while name in taken:
        name += "'"
    return taken.setdefault(name, len(taken))


class Builder:
    def __init__(self, source: Machine, start: Key) -> None:
        self._source = source
        self._states: dict[str, int] = {}
        self._numbers: dict[Key, int] = {}
        self._symbols = {text: number for number, text in enumerate(("", *source.symbols[1:]))}
        self.keys: list[Key] = []
        self._rules: list[Rule] = []
        self.state(start)

    def state(self, key: Key) -> int:
        if key not in self._numbers:
            name = "_".join(str(part) for part in key if isinstance(part, str | int))
            if name in self._states:
                name += f"_{len(self.keys)}"
            self._numbers[key] = _fresh(name, self._states)
            self.keys.append(key)
        return self._numbers[key]

    def symbol(self, text: str, fresh: bool = True) -> int:
        return _fresh(text, self._symbols) if fresh else self._symbols.setdefault(text, len(self._symbols))

    def add(self, rule: Rule) -> None:
        if len(self._rules) >= _MOST_RULES:
            raise InputError(f"the converted machine would be over the limit of {_MOST_RULES:,} rules")
        self._rules.append(rule)

    def do(self, source: Key, reads: Word, writes: Word, move: int, target: Key, label: Term = ONE) -> None:
        if label is ONE and any(new not in (ANY, old) for old, new in zip(reads, writes, strict=True)):
            label = TICK
        self.add(column_rule(self.state(source), self.state(target), reads, writes, move, label))

    def machine(self, final: Key, rows: int, classical: bool) -> Machine:
        finals, symbols = (self.state(final),), ("_", *list(self._symbols)[1:])
        return self._source._replace(
            states=tuple(self._states),
            finals=finals,
            symbols=symbols,
            rows=rows,
            classical=classical,
            rules=tuple(self._rules),
        )
