"""Uses of a `let` with parameters. Each distinct instance is expanded once, within the limit on expansions."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from cka.core.terms import (
    Term,
)
from cka.core.terms.recursion import Walk
from cka.language import syntax
from cka.language.elaboration.records import Origin
from cka.language.elaboration.scope import Member, Scope
from cka.language.elaboration.terms.frames import Frame, Task, inside_definition
from cka.language.elaboration.terms.nested_uses import COST_OF_A_USE, exceeds
from cka.language.elaboration.words import require_distinct
from cka.language.source import SourceError

_MANY_USES = 1000  # of definitions within one use, after which the rest are counted before they are expanded


class InstanceReader:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._nested_uses = 0
        self._has_no_room: Callable[[], bool] = lambda: False  # for the outermost use that is being read

    def read(
        self, member: Member, arguments: tuple[Term, ...], use: syntax.Word, frame: Frame
    ) -> Walk[Task, Term]:
        definition, key = member.definition, (member.indices, arguments)
        if key not in definition.instances:
            templates = self._scope.templates
            if frame.use is None:
                self._nested_uses, self._has_no_room = 0, partial(exceeds, member, arguments, templates.room)
            self._nested_uses += 1
            if self._nested_uses == _MANY_USES and self._has_no_room():
                raise templates.too_large(use.start)
            templates.charge(COST_OF_A_USE, use.start)
            inner = Frame(definition.scope, {}, {}, {}, (use, frame))
            try:
                written = templates.expand(definition.written.body, member.numbers)
                require_distinct(written.parameters, "names two parameters; rename one")
            except SourceError as error:
                raise inside_definition(error, inner) from None
            names = [each.text for each in written.parameters]
            if len(names) != len(arguments):
                wanted = f"{use.text}({', '.join(names)})"
                raise SourceError(
                    use.start, f"`{use.text}` is given {len(arguments)} terms, but is defined as `{wanted}`"
                )
            inner = inner._replace(local=dict(zip(names, arguments, strict=True)))
            earlier = self._scope.lints.set_aside()
            definition.instances[key] = yield written.term, inner
            self._scope.lints.keep(use.text, definition.instances[key])
            self._scope.lints.add(earlier)
            origin = Origin(definition.scope.source, definition.written.name.start, inner.uses)
            self._scope.records.origins[use.text, definition.instances[key]] = origin
        self._scope.lints.recall(use.text, definition.instances[key])
        return definition.instances[key]

    def operands(self, written: syntax.Operation, frame: Frame) -> Iterable[syntax.Term]:
        """Those of a family may each use a large definition, so there must be room for the ones not yet read."""
        if not _is_family(written):
            return written.operands
        names = dict.fromkeys(name for name in _names_in(written) if name not in frame.local)
        unread = (
            (member.definition.written.body, member.numbers)
            for member in map(frame.scope.peek_member, names)
            if member
            and not member.definition.written.body.parameters
            and (member.indices, ()) not in member.definition.instances
        )
        self._scope.templates.require_room_for(unread, written.start)
        return self._scope.templates.paced(written.operands, written.start)


def _is_family(written: syntax.Operation) -> bool:
    """Whether its operands were all made from one text."""
    return written.operands[0].start == written.operands[-1].start


def _names_in(family: syntax.Operation) -> Iterator[str]:
    """Those under its sums, sequences, parallels and stars, but not in an inner family."""
    pending = list(family.operands)
    while pending:
        part = pending.pop()
        if isinstance(part, syntax.Name):
            yield part.text
        elif isinstance(part, syntax.Star | syntax.Power):
            pending.append(part.body)
        elif isinstance(part, syntax.Operation) and not _is_family(part):
            pending += part.operands
