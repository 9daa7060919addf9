"""Whether the definitions that one use leads to are too many to write out, found several times faster than by doing so.

Definitions that each use the one above twice, with other indices or terms, double at every level, and no range shows
that. So this counts their distinct instances, breadth first and without making any syntax. It works out a term only
where that is an argument. The count is a lower bound: an instance is left out if its arguments have something other
than operators, names and further uses in them.
"""

from collections import deque
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from cka.core.terms import ONE, ZERO, Op, Term, action, group, node
from cka.core.terms.recursion import Walk, answer
from cka.language import syntax
from cka.language.elaboration.families.expansion_size import nodes_outside_families
from cka.language.elaboration.families.numbers import Numbers, evaluate, passes
from cka.language.elaboration.families.patterns import HOLE
from cka.language.elaboration.scope import Meaning, Member, Parametric, Scope
from cka.language.source import SourceError

COST_OF_A_USE = 10  # beyond the nodes of the definition's body, against the limit on expansions
OPERATORS = {"+": Op.SUM, "||": Op.PAR, ".": Op.SEQ}
_CONSTANTS = {"0": ZERO, "1": ONE}
_Instance = tuple[Parametric, tuple[int, ...], tuple[Term, ...]]


class _Frame(NamedTuple):
    scope: Scope
    numbers: Numbers
    arguments: Mapping[str, Term]
    is_first_walk: bool  # of this instance's body, so that its families are still to be counted


_Task = tuple[syntax.Node, _Frame, bool]  # and whether its term is wanted
_Walk = Walk[_Task, Term | None]


class _NoRoom(Exception):
    pass


def exceeds(member: Member, arguments: tuple[Term, ...], room: int) -> bool:
    """Whether the instances that this use needs, and that are not yet written out, have more nodes than that."""
    try:
        _Count(room).run((member.definition, member.indices, arguments))
    except _NoRoom:
        return True
    except SourceError:  # reported when the definition is written out
        pass
    return False


class _Count:
    def __init__(self, room: int) -> None:
        self._room = room
        self._counted: set[_Instance] = set()
        self._walked: set[_Instance] = set()
        self._waiting: deque[_Instance] = deque()
        self._terms: dict[_Instance, Term | None] = {}
        self._look_up = cache(_look_up)
        self._sizes: dict[syntax.Node, int] = {}
        self._families: dict[tuple[syntax.Node, Scope], tuple[Parametric | None, list[syntax.Formula]]] = {}

    def run(self, first: _Instance) -> None:
        self._note(first)
        while self._waiting:
            if (instance := self._waiting.popleft()) not in self._walked:
                answer(self._walk(self._body(instance, False)), self._walk)

    def _spend(self, nodes: int) -> None:
        self._room -= nodes
        if self._room < 0:
            raise _NoRoom

    def _size(self, written: syntax.Node) -> int:
        if written not in self._sizes:
            self._sizes[written] = nodes_outside_families(written)
        return self._sizes[written]

    def _note(self, instance: _Instance) -> None:
        definition, indices, arguments = instance
        if instance not in self._counted and (indices, arguments) not in definition.instances:
            self._counted.add(instance)
            self._waiting.append(instance)
            self._spend(COST_OF_A_USE + self._size(definition.written.body))

    def _body(self, instance: _Instance, is_wanted: bool) -> _Task:
        definition, indices, arguments = instance
        body = definition.written.body
        numbers = Member(definition, indices).numbers
        given = {name.text: term for name, term in zip(body.parameters, arguments, strict=False)}
        frame = _Frame(definition.scope, numbers, given, instance not in self._walked)
        self._walked.add(instance)
        return body.term, frame, is_wanted

    def _walk(self, task: _Task) -> _Walk:
        """Notes the instances that the node uses. Gives its term if that is wanted, and of a kind worked out here."""
        written, frame, is_wanted = task
        found: _Instance | Term | None = None
        if isinstance(written, syntax.Name):
            found = self._meaning(written, (), frame)
        elif isinstance(written, syntax.Number):
            found = _CONSTANTS.get(written.text)
        elif not isinstance(written, syntax.Command):
            wants_parts = is_wanted or isinstance(written, syntax.Call)
            terms, are_known = [], wants_parts
            for part, inner in self._parts(written, frame):
                term = inner.arguments.get(part.text) if type(part) is syntax.Name else None
                if isinstance(part, syntax.Name) and not wants_parts:
                    self._meaning(part, (), inner)
                elif term := term or (yield part, inner, wants_parts):
                    terms.append(term)
                else:
                    are_known = False
            if are_known:
                found = self._joined(written, terms, frame)
        if not isinstance(found, tuple):
            return found
        definition, indices, arguments = found
        if is_wanted and found not in self._terms:
            self._terms[found] = definition.instances.get((indices, arguments)) or (
                yield self._body(found, True)
            )
        return self._terms.get(found)

    def _joined(self, written: syntax.Node, terms: list[Term], frame: _Frame) -> _Instance | Term | None:
        if isinstance(written, syntax.Call):
            return self._meaning(written.name, tuple(terms), frame)
        if isinstance(written, syntax.Operation):
            return group(OPERATORS[written.operator], terms)
        if isinstance(written, syntax.Star):
            return node(Op.PSTAR if written.parallel else Op.STAR, (terms[0],))
        return None

    def _parts(self, written: syntax.Node, frame: _Frame) -> list[tuple[syntax.Node, _Frame]]:
        parts: Sequence[syntax.Node]
        if isinstance(written, syntax.Operation):
            parts = written.operands
        else:
            parts = written.arguments if isinstance(written, syntax.Call) else syntax.parts(written)
        found = []
        for part in parts:
            if isinstance(part, syntax.Family):
                found += [(item, each) for each in self._rounds(part, frame) for item in part.items]
            else:
                found.append((part, frame))
        return found

    def _rounds(self, family: syntax.Family, frame: _Frame) -> list[_Frame]:
        rounds = [frame.numbers]
        for over in family.ranges:
            outer, rounds = rounds, []
            for numbers in outer:
                low, high = evaluate(over.low, numbers), evaluate(over.high, numbers)
                if frame.is_first_walk and len(rounds) + high - low > self._room:
                    raise _NoRoom
                inner = (numbers.with_index(over.variable, value) for value in range(low, high + 1))
                rounds += [each for each in inner if passes(over, each)]
        if frame.is_first_walk:
            self._spend(len(rounds) * sum(map(self._size, family.items)))
        return [_Frame(frame.scope, each, frame.arguments, frame.is_first_walk) for each in rounds]

    def _meaning(
        self, name: syntax.Name, arguments: tuple[Term, ...], frame: _Frame
    ) -> _Instance | Term | None:
        text = name.text
        if isinstance(name, syntax.Indexed):
            family, formulas = self._family(name, frame.scope)
            indices = tuple([evaluate(each, frame.numbers) for each in formulas])
            if family:
                self._note(instance := (family, indices, arguments))
                return instance
            text = _pattern(name).format(*indices)
        meaning = frame.arguments.get(text) or self._look_up(frame.scope, text)
        if isinstance(meaning, Member):
            self._note(instance := (meaning.definition, meaning.indices, arguments))
            return instance
        return meaning if isinstance(meaning, Term) else None

    def _family(self, name: syntax.Indexed, scope: Scope) -> tuple[Parametric | None, list[syntax.Formula]]:
        """The definition that has its indices just where the name has its formulas, and those formulas."""
        if (name, scope) not in self._families:
            found = scope.terms.peek(_pattern(name))
            formulas = [each for each in name.segments if not isinstance(each, str)]
            self._families[name, scope] = found.definition if isinstance(found, Member) else None, formulas
        return self._families[name, scope]


def _look_up(scope: Scope, name: str) -> Meaning:
    return scope.terms.peek(name) or scope.peek_member(name) or action(name)


def _pattern(name: syntax.Indexed) -> str:
    return "_".join(each if isinstance(each, str) else HOLE for each in name.segments)
