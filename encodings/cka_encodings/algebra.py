"""Formulas about an algebra with `+`, `.`, `||` and the two stars, as SMT-LIB text.

The caller folds terms with an `Algebra`. Every symbol is generated, so users' names never reach the text.
The same laws are either quantified over an unknown sort, to prove, or spelt out over a finite one, to refute.
"""

import time
from collections.abc import Callable, Hashable, Sequence
from itertools import product
from typing import NamedTuple

from cka_encodings.solver import Solver

_BINARY = {"+": "plus", ".": "then", "||": "beside"}
_UNARY = {"*": "star", "<*>": "pstar"}

# Whether to give the triggers, and Z3's settings. Each proves laws that the others miss.
_MATCHING: dict[str, object] = {"mbqi": False, "auto_config": False}
_STRATEGIES: tuple[tuple[bool, dict[str, object]], ...] = (
    (True, _MATCHING | {"qi.eager_threshold": 3.0}),
    (True, _MATCHING | {"qi.eager_threshold": 2.0, "qi.lazy_threshold": 5.0, "relevancy": 0}),
    (False, {}),
)


class Algebra:
    """Terms as text. A name is a constant, unless it is among the `variables` of a law."""

    def __init__(self, problem: "Problem", variables: Sequence[Hashable] = ()) -> None:
        self._problem = problem
        self.triggers = ""
        self._variables = {name: f"v{at}" for at, name in enumerate(variables)}

    def constant(self, one: bool) -> str:
        return "one" if one else "zero"

    def name(self, name: Hashable) -> str:
        constants = self._problem.constants
        return self._variables.get(name) or constants.setdefault(name, f"c{len(constants)}")

    def apply(self, symbol: str, parts: Sequence[str]) -> str:
        if symbol in _UNARY:
            return self._share(f"({_UNARY[symbol]} {parts[0]})")
        text = parts[-1]
        for part in reversed(parts[:-1]):
            text = self._share(f"({_BINARY[symbol]} {part} {text})")
        return text

    def _share(self, text: str) -> str:
        shared = self._problem.shared
        return text if self._variables else shared.setdefault(text, f"t{len(shared)}")

    def relation(self, left: str, right: str, exact: bool) -> str:
        return f"({'=' if exact else 'below'} {left} {right})"

    def implication(self, premises: Sequence[str], conclusion: str) -> str:
        return f"(=> {' '.join(premises)} {conclusion})" if premises else conclusion

    def triggered(self, formula: str, triggers: Sequence[Sequence[str]]) -> str:
        """A law, with the groups of terms whose presence should make the solver use it."""
        self.triggers = " ".join(f":pattern ({' '.join(group)})" for group in triggers)
        return formula

    def conjunction(self, parts: Sequence[str]) -> str:
        if len(parts) < 2:
            return parts[0] if parts else "true"
        return f"(and {' '.join(parts)})"


class FiniteModel(NamedTuple):
    tables: dict[str, list[list[int]] | list[int]]  # 0 and 1 are the constants
    values: dict[Hashable, int]


class Problem:
    """Laws, and a goal that is claimed to follow from them."""

    def __init__(self) -> None:
        self.constants: dict[Hashable, str] = {}
        self.shared: dict[str, str] = {}
        self._laws: list[tuple[int, str, str]] = []
        self._goal = "false"

    def assume(self, variables: Sequence[Hashable], formula: Callable[[Algebra], str]) -> None:
        algebra = Algebra(self, variables)
        self._laws.append((len(variables), formula(algebra), algebra.triggers))

    def claim(self, formula: Callable[[Algebra], str]) -> None:
        self._goal = formula(Algebra(self))

    def _signature(self) -> list[str]:
        return [
            *(f"(declare-const {name} K)" for name in ("zero", "one", *self.constants.values())),
            *(f"(declare-fun {name} (K K) K)" for name in _BINARY.values()),
            *(f"(declare-fun {name} (K) K)" for name in _UNARY.values()),
            *(f"(define-fun {name} () K {text})" for text, name in self.shared.items()),
        ]

    def text(self, guided: bool = True) -> str:
        """A script that is `unsat` if the goal follows."""
        lines = ["(set-logic UF)", "(declare-sort K 0)", *self._signature(), "(declare-fun below (K K) Bool)"]
        lines.append(
            "(assert (forall ((x K) (y K)) (! (= (below x y) (= (plus x y) y)) :pattern ((below x y)))))"
        )
        for count, law, triggers in self._laws:
            body = f"(! {law} {triggers})" if triggers and guided else law
            lines.append(f"(assert (forall ({_binders(count)}) {body}))" if count else f"(assert {law})")
        return "\n".join([*lines, f"(assert (not {self._goal}))", ""])

    def follows(self, seconds: float) -> bool:
        """Only `unsat` proves."""
        deadline = time.monotonic() + seconds
        for share in (min(0.25, seconds / 12), seconds / 4):
            for guided, settings in _STRATEGIES:
                solver = Solver(None, **settings)
                solver.add(self.text(guided))
                answer = solver.check(min(share, deadline - time.monotonic()))
                if answer != "unknown" or time.monotonic() > deadline:
                    return answer == "unsat"
        return False

    def finite_model(self, size: int, seconds: float) -> FiniteModel | None:
        """An algebra of this size, at least 2, in which the laws hold and the goal fails."""
        elements = [f"e{at}" for at in range(size)]
        lines = [
            f"(declare-datatypes ((K 0)) (({' '.join(f'({each})' for each in elements)})))",
            *self._signature(),
        ]
        lines += [
            "(define-fun below ((x K) (y K)) Bool (= (plus x y) y))",
            "(assert (and (= zero e0) (= one e1)))",
        ]
        for number, (count, law, _) in enumerate(self._laws):
            lines.append(f"(define-fun law{number} ({_binders(count)}) Bool {law})")
            for values in product(elements, repeat=count):
                lines.append(
                    f"(assert (law{number} {' '.join(values)}))" if count else f"(assert law{number})"
                )
        # Any order can be numbered so that it only goes up, which spares the search most renamings.
        lines += [f"(assert (not (below e{high} e{low})))" for high in range(size) for low in range(2, high)]
        lines.append(f"(assert (not {self._goal}))")
        cells = [f"({name} {x} {y})" for name in _BINARY.values() for x in elements for y in elements]
        cells += [f"({name} {x})" for name in _UNARY.values() for x in elements]
        cells += self.constants.values()
        for number, cell in enumerate(cells):
            for at, element in enumerate(elements):
                lines.append(
                    f"(declare-const is{number}_{at} Bool) (assert (= is{number}_{at} (= {cell} {element})))"
                )
        solver = Solver()
        solver.add("\n".join(lines))
        if solver.check(seconds) != "sat":
            return None
        read = (next(at for at in range(size) if solver.truth(f"is{n}_{at}")) for n in range(len(cells)))
        tables: dict[str, list[list[int]] | list[int]] = {
            symbol: [[next(read) for _ in elements] for _ in elements] for symbol in _BINARY
        }
        tables |= {symbol: [next(read) for _ in elements] for symbol in _UNARY}
        return FiniteModel(tables, {name: next(read) for name in self.constants})


def _binders(count: int) -> str:
    return " ".join(f"(v{at} K)" for at in range(count))
