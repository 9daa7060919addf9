"""Decides claims about machines that read their input in one pass and keep a bounded tape.

Such a machine is a finite transducer, so each fault of a goal is a question about a product of automata. The product
either has a shortest input with that fault, or a closed set of states without one, which a checker confirms.

On a finite set of inputs, a question is first asked of every length. Only if its example is not an input does the
product count the length too.

A `within` of up to 2,000 steps is counted. A larger one, or one linear in `n`, is proved by showing that
every run halts in that time. The method gives up on counters, on outputs that drift ever further apart, and
on automata of more than some tens of thousands of states.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, assert_never

from cka.core.errors import InternalError
from cka.core.expressions import Expression
from cka.core.expressions.evaluation import TooBig
from cka.core.fuel import Fuel
from cka.core.outcomes import ClaimWarning, Proved
from cka.core.terms import Term
from cka.kernel.axioms import Theory
from cka.machines.engines.goals import (
    BadRun,
    Disagreement,
    Fault,
    Goal,
    MissingRun,
    WrongOutput,
    WrongWord,
    goal_of,
)
from cka.machines.engines.polynomials import cancelled
from cka.machines.every_input.exploring import Example, explore, transducer_of
from cka.machines.every_input.longest_runs import most_steps
from cka.machines.every_input.word_sets import covering, restricted
from cka.machines.model.machines import (
    GAP,
    AgreesWith,
    EveryLength,
    FiniteClaim,
    Inputs,
    MachineClaim,
    Matching,
)
from cka.machines.model.patterns import Pattern
from cka.machines.model.vacuity import NO_ACCEPTING_RUN, NO_INPUTS
from cka.machines.semantics.inputs import classes_of, is_input, laid_out, of_lengths
from cka.machines.semantics.lengths import bound_at
from cka.machines.semantics.one_pass import observers
from cka.machines.semantics.one_pass.checking import closed_set_flaw
from cka.machines.semantics.one_pass.linear import Case, Condition, Form, cases_of, condition_of
from cka.machines.semantics.one_pass.places import Transducer
from cka.machines.semantics.one_pass.questions import Disagreeing, Observed, Paths, Question
from cka.machines.semantics.one_pass.sources import Extent, Layout, Source
from cka.machines.semantics.outputs import Expected
from cka.machines.semantics.runs import Target

_BUDGET = 10_000_000  # for a whole claim, which also bounds the memory
_FINITE_BUDGET = 2_000_000  # as it shares the memory with engines that can settle the claim too
_LONGEST_COUNT = 2_000  # a larger bound is not counted to, but shown to be enough for all runs
_SLACKS = (2, 4, 8, 12, 16, 32, 64, 256)  # how far one output may be ahead of another
_TIME_SLACKS = (4, 32)  # the characters whose share of time a run may save up, or use in advance
_ACCEPTED = Target("accepted")
_Asking = Callable[[int], Question]  # for each slack


class FalseOn(NamedTuple):
    """A shortest input on which the claim is false."""

    text: str
    complete: bool | None = None  # on a finite set, whether all runs halt within the claim's bound


class _Unsupported(Exception):
    """The claim is not one that this method decides."""


def settle_one_pass(
    claim: MachineClaim, theory: Theory, expand: Callable[[Term], Term], fuel: Fuel, quick: bool = False
) -> Proved | FalseOn | None:
    """If `quick`, it soon gives up on a machine that keeps much on its tape."""
    like = claim.inputs.like if isinstance(claim.inputs, EveryLength) else claim.inputs
    goal = goal_of(FiniteClaim(claim.machine, claim.query, like, None), theory, expand)
    with Fuel(_BUDGET if isinstance(claim.inputs, EveryLength) else _FINITE_BUDGET, fuel) as share:
        try:
            return _Deciding(claim, goal, share, quick).settle()
        except (_Unsupported, TooBig):
            return None
    return None


def _layout_of(inputs: Inputs) -> Layout | None:
    """None unless the numbers come a bit of each at a time."""
    count, texts = len(inputs.numbers), dict(inputs.texts)
    have_one_width = len({width for _, width in inputs.numbers}) == 1
    if not have_one_width or (count > 1 and not inputs.interleaved) or not set(texts) <= {0, count}:
        return None
    return Layout(texts.get(0, ""), count, texts.get(count, ""), inputs.highest_first)


def _is_input(text: str, inputs: Inputs | EveryLength) -> bool:
    if not isinstance(inputs, EveryLength):
        return is_input(text, inputs)
    if not inputs.like.numbers:
        return is_input(text, of_lengths(inputs, len(text), len(text)))
    one, two = (laid_out(inputs.like, width).longest for width in (1, 2))
    return len(text) >= one and is_input(text, laid_out(inputs.like, 1 + (len(text) - one) // (two - one)))


class _Deciding:
    """The source may have more words than the inputs. So an example counts only if it is an input."""

    def __init__(self, claim: MachineClaim, goal: Goal, fuel: Fuel, quick: bool) -> None:
        self._claim = claim
        self._goal = goal
        self._fuel = fuel
        self._quick = quick
        self._finite = None if isinstance(claim.inputs, EveryLength) else claim.inputs
        within = claim.within
        self._bound = within if isinstance(within, int) and within <= _LONGEST_COUNT else None
        self._timed_sides = range(len(goal.machines) if isinstance(claim.query, AgreesWith) else 1)
        words, layout = covering(claim.inputs, fuel), _layout_of(goal.inputs)
        if any(GAP in moves for moves in words.moves):
            raise _Unsupported
        self._names = [name for name, _ in goal.inputs.numbers] if layout else []
        where = None if goal.inputs.where is None else cases_of(cancelled(goal.inputs.where), self._names)
        self._source = Source(words, layout, () if where is None else (condition_of(where, True),))
        self._transducers: dict[tuple[int, bool], Transducer] = {}
        self._closed_states = 0

    def settle(self) -> Proved | FalseOn:
        self._transducer(0)
        if self._halts_in_time():
            self._bound = None
        elif self._claim.within is not None and self._bound is None:
            self._require_time_enough(self._claim.within)
        shortest: str | None = None
        for asking in self._faults():
            if (text := self._example(asking, None if shortest is None else len(shortest))) is not None:
                shortest = text
                if self._finite is not None and len(text) <= self._finite.lengths.start:
                    break
        if shortest is None:
            return self._proved()
        return FalseOn(self._real(shortest), None if self._finite is None else self._is_complete())

    def _halts_in_time(self) -> bool:
        """Whether the inputs are too short for any run to pass the bound, which then need not be counted."""
        within, finite = self._claim.within, self._finite
        if finite is None or within is None:
            return False
        for side in self._timed_sides:
            steps = most_steps(self._transducer(side), finite.longest, self._fuel)
            for length in finite.lengths:
                bound = within if isinstance(within, int) else bound_at(within, length)
                if bound is None or steps[length] > bound:
                    return False
        return True

    def _is_complete(self) -> bool | None:
        """A bound that is not counted has been shown to be enough."""
        if self._claim.within is None:
            return None
        return self._bound is None or not any(
            self._happens(self._unfinished(side)) for side in self._timed_sides
        )

    def _transducer(self, side: int, outputs: bool = False) -> Transducer:
        machine = self._goal.machines[side]
        key = side, outputs and machine.classical
        if key not in self._transducers:
            found = transducer_of(machine, self._source.words, key[1], self._fuel, self._quick)
            if found is None:
                raise _Unsupported
            self._transducers[key] = found
        return self._transducers[key]

    def _real(self, text: str) -> str:
        if not _is_input(text, self._claim.inputs):
            raise _Unsupported
        return text

    def _example(self, asking: _Asking, shorter_than: int | None = None) -> str | None:
        """A shortest one. If there is none of any length, the checker has confirmed that."""
        for slack in _SLACKS:
            question = asking(slack)
            found = explore(question, self._fuel, shorter_than)
            if (finite := self._finite) and isinstance(found, Example) and not is_input(found.text, finite):
                extent = Extent(classes_of(finite), finite.lengths)
                question = question._replace(source=question.source.cut_to(extent))
                found = explore(question, self._fuel, shorter_than)
            if isinstance(found, Example):
                if found.is_sure:
                    return found.text
                continue
            if shorter_than is None:
                if flaw := closed_set_flaw(question, dict.fromkeys(found), self._fuel):
                    raise InternalError(f"a closed set of product states is wrong: {flaw}")
                self._closed_states += len(found)
            return None
        raise _Unsupported

    def _asking(
        self, present: Paths | None, absent: Paths | None = None, source: Source | None = None
    ) -> _Asking:
        """The same question at any slack."""
        return lambda _: Question(source or self._source, present, absent)

    def _hits(self, target: Target, side: int = 0) -> Paths:
        bound = self._bound if side in self._timed_sides else None
        return Observed(observers.Hits(self._transducer(side), target, bound))

    def _unfinished(self, side: int) -> _Asking:
        if self._bound is None:
            return self._asking(Observed(observers.Endless(self._transducer(side))))
        return self._asking(self._hits(Target("running"), side))

    def _require_time_enough(self, within: int | Expression) -> None:
        """If all runs halt within the bound, then the claim means the same without it."""
        match cases_of((within,) if isinstance(within, int) else within, ["n"]):
            case [Case((), Form((rate,), grace))] if rate >= 0 and grace >= 0:
                pass
            case _:
                raise _Unsupported
        for side in self._timed_sides:
            lates = (observers.Late(self._transducer(side), rate, grace, slack) for slack in _TIME_SLACKS)
            if all(self._example(self._asking(Observed(late))) is not None for late in lates):
                raise _Unsupported

    def _faults(self) -> Iterator[_Asking]:
        if self._goal.must_halt:
            yield from map(self._unfinished, self._timed_sides)
        for fault in self._goal.faults:
            yield from self._questions(fault)

    def _questions(self, fault: Fault) -> Iterator[_Asking]:
        """Outputs are compared without the bound, since their goals ask for every run to halt within it."""
        match fault:
            case BadRun(target):
                yield self._asking(self._hits(target))
            case MissingRun(target):
                yield self._asking(None, self._hits(target))
            case WrongOutput(expected):
                yield from self._wrong_outputs(expected)
            case Disagreement():
                one, other = self._transducer(0, outputs=True), self._transducer(1, outputs=True)
                yield lambda slack: Question(self._source, Disagreeing(one, other, slack))
            case WrongWord(language):
                yield from self._wrong_words(language)
            case _:
                assert_never(fault)

    def _cases(self, expression: Expression) -> list[Case]:
        if (cases := cases_of(cancelled(expression), self._names)) is None:
            raise _Unsupported
        return cases

    def _part(self, *conditions: Condition, pattern: Pattern | None = None, inside: bool = True) -> Source:
        whole = self._source
        words = whole.words if pattern is None else restricted(whole.words, pattern, inside, self._fuel)
        return Source(words, whole.layout, whole.conditions + conditions)

    def _wrong_words(self, language: Matching | None) -> Iterator[_Asking]:
        accepting = self._hits(_ACCEPTED)
        if language is None:
            member = self._hits(_ACCEPTED, side=1)
            yield self._asking(accepting, member)
            yield self._asking(member, accepting)
            return
        pattern, where = language
        cases = self._cases((1,) if where is None else where)
        yield self._asking(accepting, None, self._part(pattern=pattern, inside=False))
        if failing := condition_of(cases, False):
            yield self._asking(accepting, None, self._part(failing))
        yield self._asking(None, accepting, self._part(condition_of(cases, True), pattern=pattern))

    def _wrong_outputs(self, expected: Expected) -> Iterator[_Asking]:
        transducer = self._transducer(0, outputs=True)
        if isinstance(expected, str):
            yield self._asking(Observed(observers.OtherText(transducer, expected)))
        elif isinstance(expected, Pattern):
            yield self._asking(Observed(observers.Unmatched(transducer, expected)))
        else:
            cases = self._cases(expected)
            for form in dict.fromkeys(case.value for case in cases):
                source = self._part(tuple(case.tests for case in cases if case.value == form))
                yield partial(self._other_value, source, transducer, form)

    def _other_value(self, source: Source, transducer: Transducer, form: Form, slack: int) -> Question:
        if not self._goal.inputs.highest_first:
            return Question(source, Observed(observers.OtherValue(transducer, form, slack)))
        if not form.is_constant:
            raise _Unsupported
        return Question(source, Observed(observers.OtherConstant(transducer, form.constant)))

    def _happens(self, asking: _Asking) -> bool:
        return (text := self._example(asking)) is not None and self._real(text) is not None

    def _is_empty(self) -> bool:
        """Of inputs of every length, the caller looks into a `where` that the source does not know."""
        if self._finite is None:
            return self._example(self._asking(None)) is None
        return self._finite.is_filtered and not self._happens(self._asking(None))

    def _proved(self) -> Proved:
        goal, states = self._goal, sum(len(each.nodes) for each in self._transducers.values())
        subject = "the machine reads its" if len(goal.machines) == 1 else "both machines read their"
        message = (
            f"{subject} input in one pass with a bounded tape, which makes a finite automaton of {states:,} states;"
            f" its product with the claim stays in a closed set of {self._closed_states:,} states, none at fault"
        )
        complete = None if self._claim.within is None else True
        if self._is_empty():
            return Proved("decision", complete=complete, warnings=(NO_INPUTS,))
        if not goal.must_halt:
            complete = self._is_complete()
        warnings = []
        if goal.warns_if_unfinished and complete is False:
            warnings.append(
                "some run has not halted, so a longer one may still leave the term; raise `within`"
            )
        if goal.warns_if_empty and not self._happens(self._asking(self._hits(_ACCEPTED))):
            warnings.append(NO_ACCEPTING_RUN.text)
        return Proved("decision", message, complete=complete, warnings=tuple(map(ClaimWarning, warnings)))
