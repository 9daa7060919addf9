"""Warnings and notes on terms that have a meaning, but perhaps not the one intended.

A lint on a definition is kept with its name, so that every claim which uses the definition shows it.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from cka.core.boolean import is_literal, is_positive, opposite
from cka.core.products import mentioned
from cka.core.terms import Op, Term, alphabet
from cka.language import syntax
from cka.language.source import ExpandedOffset
from cka.language.spelling import suggestion

_MOST = 5  # for one declaration, since a family repeats its mistake in every round
_SEARCH_WORK = 1_000_000  # subterms that a file's substitutions may be searched for their names
VariablesNear = Callable[[str], Iterable[str]]  # those whose names are like this one


class Lint(NamedTuple):
    text: str
    is_warning: bool  # or else a note


class TermLints:
    """Those of one file. `current` are those of the declaration in hand."""

    def __init__(self, sibling: "TermLints | None") -> None:
        self.current: list[Lint] = []
        self._kept: dict[tuple[str, Term], list[Lint]] = sibling._kept if sibling else {}
        self._search_work = _SEARCH_WORK

    def add(self, lints: Iterable[Lint]) -> None:
        for lint in lints:
            if (
                lint not in self.current
                and sum(each.is_warning == lint.is_warning for each in self.current) < _MOST
            ):
                self.current.append(lint)

    def set_aside(self) -> list[Lint]:
        """Start afresh, and give the lints so far."""
        earlier, self.current = self.current, []
        return earlier

    def keep(self, name: str, meaning: Term) -> None:
        if self.current:
            self._kept[name, meaning] = list(self.current)

    def recall(self, name: str, meaning: Term) -> None:
        self.add(self._kept.get((name, meaning), ()))

    def check_action(self, name: syntax.Word) -> None:
        """For a name that nothing defines or declares."""
        numbers = name.start.numbers if isinstance(name.start, ExpandedOffset) else {}
        stem, *segments = name.text.split("_")
        if any(each in numbers for each in segments):
            indexed = "_".join([stem, *(f"{{{each}}}" if each in numbers else each for each in segments)])
            text = f"`{name.text}` is the same action for every index; for one action each, write `{indexed}`"
            self.add([Lint(text, is_warning=True)])

    def check_substitution(
        self, body: Term, values: Mapping[Term, Term], variables: VariablesNear, has_variables: bool
    ) -> None:
        """In a file with variables, one that changes nothing may be a command that has lost its `.`."""
        self.add(self._without_effect(body, values, variables, has_variables))

    def _without_effect(
        self, body: Term, values: Mapping[Term, Term], variables: VariablesNear, has_variables: bool
    ) -> Iterator[Lint]:
        names = [name for name in values if not is_literal(name) or is_positive(name)]
        if names and all(values[name] is name for name in names):
            text = f"the substitution for `{names[0]}` changes nothing, since it replaces each name by itself"
            yield Lint(text, is_warning=False)
            return
        absent, seen, pending = set(names), {body}, deque([body])
        present = []
        while (
            pending and absent
        ):  # breadth first, since in a chain of substitutions each name is near the top
            term = pending.popleft()
            self._search_work -= len(term.args)
            if self._search_work < 0:
                return
            if not term.args:
                absent -= {term, opposite(term)} if is_literal(term) else {term}
                present.append(term)
            # A substitution does not reach the actions that a composed automaton hides.
            inside = sorted(mentioned(term), key=str) if term.op == Op.PRODUCT else term.args
            pending += [arg for arg in dict.fromkeys(inside) if arg not in seen]
            seen.update(inside)
        for name in [name for name in names if name in absent][:_MOST]:
            text = f"the substitution for `{name}` changes nothing, since its term has no `{name}`"
            if body.ops & Op.PRODUCT and name in alphabet(body):
                text = f"the substitution for `{name}` changes nothing, since an automaton hides it"
                yield Lint(f"{text}; substitute in its threads instead", is_warning=has_variables)
            elif hint := suggestion(str(name), variables(str(name))):
                yield Lint(f"{text}{hint} A command needs a `.` before its `[`", is_warning=True)
            else:
                hint = suggestion(str(name), (each.label for each in present if not is_literal(each)))
                if has_variables and not hint:
                    hint = f"; for a command, declare `{name}` with `var`, and put a `.` before the `[`"
                yield Lint(text + hint, is_warning=has_variables)
