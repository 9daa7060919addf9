"""The walk over a term's syntax, with a case for each kind of node."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import assert_never

from cka.core.boolean import is_literal, opposite
from cka.core.claims import Statement
from cka.core.commands import ONLY_PLAIN_ACTIONS, is_command
from cka.core.limits import MAX_POWER
from cka.core.names import state_text
from cka.core.systems import mentions_variable, numbering, solution_at, system_of
from cka.core.terms import (
    ONE,
    ZERO,
    Op,
    Term,
    action,
    node,
    substitute,
)
from cka.core.terms.recursion import Asking, Walk, recurse
from cka.core.terms.substitution import postponed
from cka.core.triples import triple
from cka.language import syntax
from cka.language.elaboration.scope import Member, Scope, Subject, system_behind
from cka.language.elaboration.term_lints import Lint
from cka.language.elaboration.terms.booleans import Booleans, has_test
from cka.language.elaboration.terms.frames import Frame, Task, inside_definition
from cka.language.elaboration.terms.instances import InstanceReader
from cka.language.elaboration.terms.labels import one_step
from cka.language.elaboration.terms.nested_uses import OPERATORS
from cka.language.elaboration.terms.shared_commands import SharedCommands, require_only_renamed
from cka.language.elaboration.terms.substitutions import is_affordable, may_be_replaced, substituted_now
from cka.language.elaboration.words import number, require_distinct
from cka.language.source import ExpandedOffset, SourceError
from cka.language.spelling import suggestion

CONCURRENT = Op.PARALLEL | Op.PPOWER | Op.PRODUCT  # what `kat` has no place for


class CommandRefused(SourceError):
    """A command, or a name that has one, where it would pass for a plain action."""


class TermReader:
    """Reads the terms of one declaration. `variables` are those of the system that it declares."""

    def __init__(
        self, scope: Scope, variables: Mapping[str, Term] | None = None, takes_commands: bool = False
    ) -> None:
        self._takes_commands = takes_commands
        self._scope = scope
        self.mentions: dict[str, Term] = {}
        self._top = Frame(scope, variables or {}, self.mentions, scope.uses)
        self._booleans = Booleans(scope.records)
        self._instances = InstanceReader(scope)
        self.without_actions: list[Term] = []  # the parts so far that were written with no action in them
        self.parallel: syntax.Node | None = None  # the first whole term so far with `||` or `<*>` in it
        self.tested: syntax.Node | None = None  # the first name so far that stands for something with a test
        self.shared: SharedCommands | None = None
        self.commanded: syntax.Node | None = None  # once they are shared, the first whole term with a command

    def share_commands(self) -> SharedCommands:
        """From here on, terms may have commands, as those of a law do."""
        self._takes_commands, self.shared = True, SharedCommands(self._scope.records)
        return self.shared

    def term(self, written: syntax.Term) -> Term:
        term = self._placed(written)
        if not (self.shared and self._scope.records.has_command(term)):
            return term
        self.commanded = self.commanded or written
        require_only_renamed(term, written)
        return self.shared.unplaced(term)

    def _placed(self, written: syntax.Term) -> Term:
        if type(written) is syntax.Name and (known := self._recalled(written, self._top)):
            return known
        term = recurse((written, self._top), self._read)
        if term.ops & CONCURRENT:
            self.parallel = self.parallel or written
        if self.tested and self._takes_commands and self._scope.records.has_command(term):
            raise tests_beside_commands(self.tested)
        return term

    def statement(self, written: syntax.Statement | syntax.Triple) -> Statement:
        if isinstance(written, syntax.Statement):
            return Statement(self.term(written.left), written.sign, self.term(written.right))
        before, program, after = map(self.term, (written.before, written.program, written.after))
        if self.shared and any(map(self._scope.records.has_command, (before, program, after))):
            fix = "state it as a theorem of its own"
            raise SourceError(written.start, f"a triple with a command is about a whole program; {fix}")
        return triple(
            self._booleans.require(before, written.before),
            program,
            self._booleans.negated(after, written.after),
        )

    def substituted(self, written: syntax.Term) -> Term:
        """The term with its substitutions carried out, for a caller that must see its shape."""
        return substituted_now(self.term(written), written)

    def label(self, written: syntax.Term) -> Term:
        label = self.substituted(written)
        if not is_command(label) and self._scope.records.has_command(label):
            fix = "join the items with `;` in one pair of brackets, or add a state between them"
            raise SourceError(written.start, f"a label with a command is that one command; {fix}")
        return label if label is ONE or not label.ops & ~(Op.ACTION | Op.PAR) else one_step(label, written)

    def pins(self, written: list[syntax.Binding]) -> dict[Term, Term]:
        require_distinct((binding.name for binding in written), "is given two values; keep one")
        return {action(binding.name.text): self.term(binding.value) for binding in written}

    def _read(self, task: Task) -> Walk[Task, Term]:
        written, frame = task
        try:
            term = yield from self._build(written, frame)
        except SourceError as error:
            if frame.use is None:
                raise
            raise inside_definition(error, frame) from None
        if (
            not term.ops & Op.ACTION
            and frame.use is None
            and not isinstance(written, syntax.Call | syntax.Substitution)
        ):
            self.without_actions.append(term)
        return term

    def _build(self, written: syntax.Term, frame: Frame) -> Walk[Task, Term]:
        match written:
            case syntax.Operation():
                operands = []
                for each in self._instances.operands(written, frame):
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
                return self._booleans.negated(
                    self._recalled(written.body, frame) or (yield written.body, frame), written.body
                )
            case syntax.If():
                test = self._recalled(written.test, frame) or (yield written.test, frame)
                test = self._booleans.require(test, written.test)
                then = self._recalled(written.then, frame) or (yield written.then, frame)
                otherwise = (yield written.otherwise, frame) if written.otherwise else ONE
                failed = self._booleans.negated(test, written.test)
                return node(Op.SUM, (node(Op.SEQ, (test, then)), node(Op.SEQ, (failed, otherwise))))
            case syntax.While():
                test = self._booleans.require((yield written.test, frame), written.test)
                loop = node(Op.STAR, (node(Op.SEQ, (test, (yield written.body, frame))),))
                return node(Op.SEQ, (loop, self._booleans.negated(test, written.test)))
            case syntax.Call():
                return (yield from self._call(written, frame))
            case syntax.Substitution():
                return (yield from self._substitution(written, frame))
            case syntax.SolutionAt():
                return self._used(_solution_at(written, frame), written.system, frame)
            case syntax.Command():
                if not self._takes_commands and frame.use is None:
                    raise CommandRefused(written.start, f"this is a command, and {ONLY_PLAIN_ACTIONS}")
                command = frame.scope.command(written, frame.local)
                warnings = self._scope.records.commands[command].warnings
                self._scope.lints.add(Lint(each, is_warning=True) for each in warnings)
                return command
            case _:
                assert_never(written)

    def _recalled(self, written: syntax.Term, frame: Frame) -> Term | None:
        """A name that was read before, or its negation. Most of a long program is these, which need no walk."""
        if type(written) is syntax.Name:
            if frame.scope.symbols:
                frame.scope.record_use(written)
            return frame.known.get(written.text)
        if type(written) is syntax.Not and type(written.body) is syntax.Name:
            test = self._recalled(written.body, frame)
            return test and self._booleans.complements.get(test)
        return None

    def _name(self, name: syntax.Word, frame: Frame) -> Asking[Task, Term, Term]:
        if known := frame.local.get(name.text) or frame.known.get(name.text):
            frame.scope.record_use(name)
        meaning = known or frame.scope.meaning(name)
        if isinstance(meaning, Member):
            meaning = yield from self._instances.read(meaning, (), name, frame)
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
        return self._used(meaning, name, frame)

    def _used(self, meaning: Term, name: syntax.Word, frame: Frame) -> Term:
        """A test counts as mentioned even if a definition or a substitution then drops it."""
        if self._scope.has_tests and frame.use is None and not self.tested and has_test(meaning):
            self.tested = name
        if not self._takes_commands and frame.use is None and self._scope.records.has_command(meaning):
            raise CommandRefused(name.start, f"`{name.text}` has a command, and {ONLY_PLAIN_ACTIONS}")
        if name.text not in frame.local:
            frame.uses.setdefault((name.text, meaning), int(name.start))
        return meaning

    def _call(self, written: syntax.Call, frame: Frame) -> Walk[Task, Term]:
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
        instance = yield from self._instances.read(meaning, tuple(arguments), name, frame)
        return self._used(instance, name, frame)

    def _substitution(self, written: syntax.Substitution, frame: Frame) -> Walk[Task, Term]:
        require_distinct((binding.name for binding in written.bindings), "is given two values; keep one")
        body = yield written.body, frame
        values: dict[Term, Term] = {}
        for binding in written.bindings:
            _require_no_missing_dot(binding.name, frame)
            replaced = yield from self._name(binding.name, frame)
            if not may_be_replaced(replaced, binding.name.text, frame):
                message = f"`{binding.name.text}` is a definition; only an action can be replaced"
                raise SourceError(written.start, message)
            if replaced in values:
                raise SourceError(binding.start, f"`{replaced}` is given two values; keep one")
            values[replaced] = yield binding.value, frame
            if is_literal(replaced):
                values[opposite(replaced)] = self._booleans.negated(values[replaced], binding.value)
        if self._top.local and any(map(mentions_variable, (body, *values.values()))):
            message = (
                "this is not right-linear; a variable may only end a summand, and not be in a substitution"
            )
            raise SourceError(written.start, message)
        self._scope.lints.check_substitution(
            body, values, partial(_variables_near, frame), frame.scope.has_variables
        )
        # Tests choose a claim's theory, so whether they stay in it must not depend on the allowance.
        with_tests = self._scope.has_tests and any(map(has_test, (*values, *values.values())))
        if values and (
            body.ops & (Op.SYSTEM | Op.SUBST) or with_tests or not is_affordable(body, self._scope)
        ):
            return postponed(body, values)
        return substitute(body, values)


def tests_beside_commands(place: syntax.Node) -> SourceError:
    fix = "declare it with `var p: bool`, and test it with `[p]`"
    return SourceError(
        place.start, f"a name from `tests` cannot stand beside a command, or in a claim about runs; {fix}"
    )


def _require_no_missing_dot(name: syntax.Word, frame: Frame) -> None:
    meaning = None if name.text in frame.local else frame.scope.terms.peek(name.text)
    if isinstance(meaning, Subject) and (message := meaning.not_in_brackets(name.text)):
        raise SourceError(name.start, message)


def _variables_near(frame: Frame, name: str) -> Iterator[str]:
    for each in frame.scope.terms.similar(name):
        if isinstance(meaning := frame.scope.terms.peek(each), Subject) and meaning.not_in_brackets(each):
            yield each


def _constant(written: syntax.Number) -> Term:
    if written.text not in ("0", "1"):
        raise SourceError(written.start, "the only numbers that are terms are 0 and 1; a power is `x^3`")
    return ONE if written.text == "1" else ZERO


def _solution_at(written: syntax.SolutionAt, frame: Frame) -> Term:
    name, variable = written.system.text, written.variable.text
    system = system_behind(frame.local.get(name) or frame.scope.lookup(written.system))
    if system is None:
        _require_no_missing_dot(written.variable, frame)
        message = f"`{name}` is not a system or automaton; a substitution is written `[a := b]`"
        raise SourceError(written.system.start, message)
    numbers = numbering(system)
    if variable not in numbers:
        _require_no_missing_dot(written.variable, frame)
        message = f"`{name}` has no variable or state `{variable}`{suggestion(variable, numbers)}"
        raise SourceError(written.variable.start, message)
    return solution_at(system, numbers[variable], f"{name}[{state_text(variable)}]")
