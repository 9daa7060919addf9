"""Terms as written become terms, with their definitions expanded.

Whatever may be large is left as notation for a worker to expand, under its limits: powers, least solutions, and
substitutions once the file has used up its allowance for them.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple, assert_never

from cka.core.boolean import complement, is_literal, is_positive, is_test, opposite
from cka.core.claims import Statement
from cka.core.errors import InputError, place_of
from cka.core.limits import MAX_POWER, MAX_SUBTERMS
from cka.core.names import state_text
from cka.core.systems import mentions_variable, numbering, solution_at, system_of
from cka.core.terms import (
    ONE,
    ZERO,
    Op,
    Term,
    action,
    actions,
    compose,
    fold,
    node,
    show,
    substitute,
    subterms,
)
from cka.core.terms.recursion import Asking, Walk, recurse
from cka.core.terms.sizes import is_larger
from cka.core.terms.substitution import carried_out, postponed
from cka.core.triples import triple
from cka.language import syntax
from cka.language.elaboration.families.nested_uses import COST_OF_A_USE, OPERATORS, exceeds
from cka.language.elaboration.families.templates import ExpansionTooLarge
from cka.language.elaboration.scope import Member, Scope, Subject, system_behind
from cka.language.elaboration.words import number, require_distinct
from cka.language.source import ExpandedOffset, SourceError
from cka.language.spelling import suggestion

CONCURRENT = Op.PARALLEL | Op.PPOWER | Op.PRODUCT  # what `kat` has no place for
_IN_A_STEP = Op.ACTION | Op.ONE | Op.PAR | Op.PPOWER | Op.SEQ | Op.POWER
_SMALL = 64  # nodes of a term in which a substitution is always carried out at once
_MANY_USES = (
    1000  # of definitions within one use, after which the rest are counted before they are written out
)


def require_small(terms: Sequence[Term], place: syntax.Node) -> None:
    if is_larger(terms, MAX_SUBTERMS):
        raise SourceError(place.start, f"this is over the limit of {MAX_SUBTERMS:,} distinct subterms")


class _Frame(NamedTuple):
    """The declaration itself, or the body of a definition for one of its uses."""

    scope: Scope
    local: Mapping[str, Term]  # a system's variables, or a definition's parameters
    known: dict[str, Term]  # each other name so far, with its meaning
    use: "tuple[syntax.Word, _Frame] | None" = None


_Task = tuple[syntax.Term, _Frame]


class TermReader:
    """Reads the terms of one declaration. `variables` are those of the system that it declares."""

    def __init__(self, scope: Scope, variables: Mapping[str, Term] | None = None) -> None:
        self._scope = scope
        self.mentions: dict[str, Term] = {}
        self._top = _Frame(scope, variables or {}, self.mentions)
        self._complements: dict[Term, Term] = {}
        self._nested_uses = 0
        self._has_no_room: Callable[[], bool] = lambda: False  # for the outermost use that is being read
        self.without_actions: list[Term] = []  # the parts so far that were written with no action in them
        self.parallel: syntax.Node | None = None  # the first whole term so far with `||` or `<*>` in it
        self.tested: syntax.Node | None = None  # the first name so far that stands for something with a test

    def term(self, written: syntax.Term) -> Term:
        if type(written) is syntax.Name and (known := self.mentions.get(written.text)):
            return known
        term = recurse((written, self._top), self._read)
        if term.ops & CONCURRENT:
            self.parallel = self.parallel or written
        return term

    def statement(self, written: syntax.Statement | syntax.Triple) -> Statement:
        if isinstance(written, syntax.Statement):
            return Statement(self.term(written.left), written.sign, self.term(written.right))
        before, program = self._test(self.term(written.before), written.before), self.term(written.program)
        return triple(before, program, self._not(self.term(written.after), written.after))

    def substituted(self, written: syntax.Term) -> Term:
        """The term with its substitutions carried out, for a caller that must see its shape."""
        return _substituted(self.term(written), written)

    def label(self, written: syntax.Term) -> Term:
        label = self.substituted(written)
        return label if label is ONE or not label.ops & ~(Op.ACTION | Op.PAR) else _one_step(label, written)

    def pins(self, written: list[syntax.Binding]) -> dict[Term, Term]:
        require_distinct((binding.name for binding in written), "is given two values; keep one")
        return {action(binding.name.text): self.term(binding.value) for binding in written}

    def _read(self, task: _Task) -> Walk[_Task, Term]:
        written, frame = task
        try:
            term = yield from self._build(written, frame)
        except SourceError as error:
            if frame.use is None:
                raise
            raise _inside_definition(error, frame) from None
        if (
            not term.ops & Op.ACTION
            and frame.use is None
            and not isinstance(written, syntax.Call | syntax.Substitution)
        ):
            self.without_actions.append(term)
        return term

    def _build(self, written: syntax.Term, frame: _Frame) -> Walk[_Task, Term]:
        match written:
            case syntax.Operation():
                operands = []
                for each in self._operands(written, frame):
                    operands.append(self._recalled(each, frame) or (yield each, frame))
                return node(OPERATORS[written.operator], tuple(operands))
            case syntax.Name():
                return (yield from self._name(written, frame))
            case syntax.Number():
                return _constant(written)
            case syntax.Star():
                return node(Op.PSTAR if written.parallel else Op.STAR, ((yield written.body, frame),))
            case syntax.Power():
                count = str(number(written.count, "this power", MAX_POWER))
                return node(
                    Op.PPOWER if written.parallel else Op.POWER, ((yield written.body, frame),), count
                )
            case syntax.Not():
                return self._not(
                    self._recalled(written.body, frame) or (yield written.body, frame), written.body
                )
            case syntax.If():
                test = self._recalled(written.test, frame) or (yield written.test, frame)
                test = self._test(test, written.test)
                then = self._recalled(written.then, frame) or (yield written.then, frame)
                otherwise = (yield written.otherwise, frame) if written.otherwise else ONE
                failed = complement(test, self._complements)
                return node(Op.SUM, (node(Op.SEQ, (test, then)), node(Op.SEQ, (failed, otherwise))))
            case syntax.While():
                test = self._test((yield written.test, frame), written.test)
                loop = node(Op.STAR, (node(Op.SEQ, (test, (yield written.body, frame))),))
                return node(Op.SEQ, (loop, complement(test, self._complements)))
            case syntax.Call():
                return (yield from self._call(written, frame))
            case syntax.Substitution():
                return (yield from self._substitution(written, frame))
            case syntax.SolutionAt():
                return _solution_at(written, frame)
            case _:
                assert_never(written)

    def _recalled(self, written: syntax.Term, frame: _Frame) -> Term | None:
        """A name that was read before, or its negation. Most of a long program is these, which need no walk."""
        if type(written) is syntax.Name:
            return frame.known.get(written.text)
        if type(written) is syntax.Not and type(written.body) is syntax.Name:
            test = frame.known.get(written.body.text)
            return test and self._complements.get(test)
        return None

    def _operands(self, written: syntax.Operation, frame: _Frame) -> Iterable[syntax.Term]:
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

    def _test(self, term: Term, written: syntax.Node) -> Term:
        if term not in self._complements:
            if term.ops & Op.SUBST:
                term = _substituted(term, written)
            if not self._joins_tests(term) and not is_test(term):
                fix = (
                    f"declare it with `tests {term}`"
                    if term.op == Op.ACTION
                    else "use tests, 0, 1, `!`, `.` and `+`"
                )
                shown = "a variable" if term.op == Op.VARIABLE else f"`{show(term, 60)}`"
                raise SourceError(written.start, f"{shown} is not a test; {fix}")
        return term

    def _joins_tests(self, term: Term) -> bool:
        """Whether it is a sum or sequence of terms that are already known to be tests."""
        return term.op in (Op.SUM, Op.SEQ) and all(map(self._complements.__contains__, term.args))

    def _not(self, term: Term, written: syntax.Node) -> Term:
        return self._complements.get(term) or complement(self._test(term, written), self._complements)

    def _name(self, name: syntax.Word, frame: _Frame) -> Asking[_Task, Term, Term]:
        meaning = frame.local.get(name.text) or frame.known.get(name.text) or frame.scope.meaning(name)
        if isinstance(meaning, Member):
            meaning = yield from self._instance(meaning, (), name, frame)
        if isinstance(meaning, Subject):
            raise SourceError(name.start, meaning.not_a_term(name.text))
        if meaning.op == Op.SYSTEM:
            fix = f"`{name.text}[{system_of(meaning).variables[0]}]` is its least solution at a variable"
            raise SourceError(name.start, f"`{name.text}` is a system, not a term; {fix}")
        if (
            meaning.label == name.text
            and name.text not in frame.known
            and not frame.scope.terms.has(name.text)
        ):
            self._scope.lints.check_action(name)
        frame.known[name.text] = meaning
        return self._watched_for_tests(meaning, name, frame)

    def _watched_for_tests(self, meaning: Term, name: syntax.Word, frame: _Frame) -> Term:
        """A test counts as mentioned even if a definition or a substitution then drops it."""
        if self._scope.has_tests and frame.use is None and not self.tested and _has_test(meaning):
            self.tested = name
        return meaning

    def _call(self, written: syntax.Call, frame: _Frame) -> Walk[_Task, Term]:
        name = written.name
        meaning = frame.local.get(name.text) or frame.scope.lookup(name)
        if not isinstance(meaning, Member) or not meaning.definition.written.body.parameters:
            fix = f"write `a.(b + c)`, or define `let {name.text}(x) = ...` above"
            raise SourceError(
                ExpandedOffset.like(name.start, written.opening), f"an operator is missing before `(`; {fix}"
            )
        arguments = []
        for each in written.arguments:
            arguments.append((yield each, frame))
        instance = yield from self._instance(meaning, tuple(arguments), name, frame)
        return self._watched_for_tests(instance, name, frame)

    def _instance(
        self, member: Member, arguments: tuple[Term, ...], use: syntax.Word, frame: _Frame
    ) -> Walk[_Task, Term]:
        definition, key = member.definition, (member.indices, arguments)
        if key not in definition.instances:
            templates = self._scope.templates
            if frame.use is None:
                self._nested_uses, self._has_no_room = 0, partial(exceeds, member, arguments, templates.room)
            self._nested_uses += 1
            if self._nested_uses == _MANY_USES and self._has_no_room():
                raise templates.too_large(use.start)
            templates.charge(COST_OF_A_USE, use.start)
            inner = _Frame(definition.scope, {}, {}, (use, frame))
            try:
                written = templates.expand(definition.written.body, member.numbers)
                require_distinct(written.parameters, "names two parameters; rename one")
            except SourceError as error:
                raise _inside_definition(error, inner) from None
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
        self._scope.lints.recall(use.text, definition.instances[key])
        return definition.instances[key]

    def _substitution(self, written: syntax.Substitution, frame: _Frame) -> Walk[_Task, Term]:
        require_distinct((binding.name for binding in written.bindings), "is given two values; keep one")
        body = yield written.body, frame
        values: dict[Term, Term] = {}
        for binding in written.bindings:
            replaced = yield from self._name(binding.name, frame)
            if not _may_be_replaced(replaced, binding.name.text, frame):
                message = f"`{binding.name.text}` is a definition; only an action can be replaced"
                raise SourceError(written.start, message)
            if replaced in values:
                raise SourceError(binding.start, f"`{replaced}` is given two values; keep one")
            values[replaced] = yield binding.value, frame
            if is_literal(replaced):
                values[opposite(replaced)] = self._not(values[replaced], binding.value)
        if self._top.local and any(map(mentions_variable, (body, *values.values()))):
            message = (
                "this is not right-linear; a variable may only end a summand, and not be in a substitution"
            )
            raise SourceError(written.start, message)
        self._scope.lints.check_substitution(body, values)
        # Tests choose a claim's theory, so whether they stay in it must not depend on the allowance.
        with_tests = self._scope.has_tests and any(map(_has_test, (*values, *values.values())))
        if values and (body.ops & (Op.SYSTEM | Op.SUBST) or with_tests or not self._affordable(body)):
            return postponed(body, values)
        return substitute(body, values)

    def _affordable(self, body: Term) -> bool:
        if body.size <= _SMALL:
            return True
        for sub in subterms(body):
            self._scope.eager_work -= 1 + len(sub.args)
            if self._scope.eager_work < 0:
                return False
        return True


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


def _one_step(term: Term, written: syntax.Node) -> Term:
    """The step that a term with powers, or with 1 in it, stands for."""

    def width(sub: Term, widths: list[int]) -> int:
        in_turn = sum(map(bool, widths)) * (int(sub.label) if sub.op == Op.POWER else 1)
        if sub.ops & ~_IN_A_STEP or (sub.op & (Op.SEQ | Op.POWER) and in_turn > 1):
            raise SourceError(
                written.start, f"`{show(term, 40)}` is no label; write an action, a step `<a,b>` or `1`"
            )
        total = (
            sum(widths) * int(sub.label)
            if sub.op & (Op.POWER | Op.PPOWER)
            else sum(widths) + (sub.op == Op.ACTION)
        )
        if total > MAX_SUBTERMS:
            raise SourceError(written.start, f"this step is over the limit of {MAX_SUBTERMS:,} actions")
        return total

    def step(sub: Term, steps: list[Term]) -> Term:
        copies = int(sub.label) if sub.op & (Op.POWER | Op.PPOWER) else 1
        return compose(Op.PAR, steps * copies) if steps else sub

    fold(term, width)
    return fold(term, step)


def _has_test(term: Term) -> bool:
    return any(map(is_literal, actions(term)))


def _substituted(term: Term, written: syntax.Node) -> Term:
    if term.ops & Op.SYSTEM or not term.args:
        return term
    require_small([term], written)
    return carried_out(term)


def _may_be_replaced(meaning: Term, name: str, frame: _Frame) -> bool:
    """An action or a test, by its own name or as the value of a parameter."""
    if meaning.op != Op.ACTION or (is_literal(meaning) and not is_positive(meaning)):
        return False
    return name in frame.local or str(meaning) == name


def _constant(written: syntax.Number) -> Term:
    if written.text not in ("0", "1"):
        raise SourceError(written.start, "the only numbers that are terms are 0 and 1; a power is `x^3`")
    return ONE if written.text == "1" else ZERO


def _solution_at(written: syntax.SolutionAt, frame: _Frame) -> Term:
    name, variable = written.system.text, written.variable.text
    system = system_behind(frame.local.get(name) or frame.scope.lookup(written.system))
    if system is None:
        message = f"`{name}` is not a system or automaton; a substitution is written `[a := b]`"
        raise SourceError(written.system.start, message)
    numbers = numbering(system)
    if variable not in numbers:
        message = f"`{name}` has no variable or state `{variable}`{suggestion(variable, numbers)}"
        raise SourceError(written.variable.start, message)
    return solution_at(system, numbers[variable], f"{name}[{state_text(variable)}]")


def _inside_definition(error: SourceError, frame: _Frame) -> InputError | ExpansionTooLarge:
    """The error at its place in the definition, with the first and the last of the uses that led there."""
    uses, source = [], frame.scope.source
    while frame.use is not None:
        use, frame = frame.use
        uses.append((use, frame.scope.source))
    if isinstance(error, ExpansionTooLarge):
        return ExpansionTooLarge(uses[-1][0].start, error.message)
    said = [
        f"in `{use.text}`, used at {place_of(at := where.error(use.start, ''))}{at.message}"
        for use, where in dict.fromkeys([uses[0], uses[-1]])
    ]
    return source.error(error.offset, error.message, "; ".join(said))
