"""Warnings on actions whose names look like typos."""

from collections.abc import Iterator
from functools import cached_property

from cka.core.terms import Term, action, actions
from cka.language.elaboration.scope import Scope
from cka.language.elaboration.terms import TermReader

_LONGEST_SPLIT = 40  # characters of a name that may be two names run together


class NameWarnings:
    def __init__(self, scope: Scope, terms: TermReader) -> None:
        """`terms` has read the claim and its proof."""
        self._scope = scope
        self._terms = terms

    def warnings(self) -> Iterator[str]:
        for name, meaning in self._terms.mentions.items():
            if meaning is not action(name) or self._scope.terms.has(name):
                continue
            if parts := self._parts_of(name):
                yield f"`{name}` is one action; for a sequence, write `{'.'.join(parts)}`"
            if (family := self._scope.family_like(name)) and meaning not in self._actions_in_definitions:
                written = family.written.name
                defined = family.scope.source.text[written.start : written.end]
                yield (
                    f"`{name}` is an action, since it has another number of indices than the definition `{defined}`; "
                    "correct its indices, or rename it"
                )

    @cached_property
    def _actions_in_definitions(self) -> frozenset[Term]:
        """`let job_{i} = job.run_{i}` shows that `job` is meant as an action."""
        mentions = self._terms.mentions
        return frozenset(actions(*(term for name, term in mentions.items() if term is not action(name))))

    def _parts_of(self, name: str) -> list[str] | None:
        """`a` and `b` for `ab`, if the theorem has those too."""
        if not 1 < len(name) < _LONGEST_SPLIT:
            return None
        splits = (list(name), *([name[:cut], name[cut:]] for cut in range(1, len(name))))
        return next((parts for parts in splits if all(part in self._terms.mentions for part in parts)), None)
