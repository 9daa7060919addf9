"""Decides a claim about transformers that do not count, on inputs of every length, by a chain of automata."""

from collections.abc import Iterator
from itertools import islice
from math import inf

from cka.core.errors import InternalError
from cka.core.expressions import Expression
from cka.core.expressions.evaluation import TooBig
from cka.core.fuel import Fuel
from cka.core.outcomes import ClaimWarning, Proved
from cka.machines.every_input.word_sets import covering
from cka.machines.model.machines import EveryLength, Inputs
from cka.machines.model.vacuity import NO_ACCEPTING_RUN, NO_INPUTS
from cka.machines.semantics.inputs import candidates, classes_of, is_input
from cka.machines.semantics.lengths import by_length
from cka.machines.transformers.lowering.automata import image, preimage
from cka.machines.transformers.model import TransformerClaim
from cka.machines.transformers.prove.subclaims import transformers_halt
from cka.machines.transformers.semantics.chains import chain_flaw, fits, last_values
from cka.machines.transformers.semantics.claim_passes import NotFiniteState, Plan, plan_of
from cka.machines.transformers.semantics.evaluation import Evaluation
from cka.machines.transformers.semantics.passes import Automaton, Letter, of_inputs
from cka.search.paths import shortest_path

# The fuel for one automaton if the inputs are finite. More would take the memory that the other searches need.
_EACH_AUTOMATON = 1_500_000
_LENGTHS, _EACH_LENGTH = 64, 256  # of the words that are tried as examples of a `where`
# A state, the length so far, and whether the last letter says that the claim fails.
_Place = tuple[int, int, bool]


def by_automata(claim: TransformerClaim, fuel: Fuel) -> Proved | str | None:
    """Proved, or a shortest input on which the claim fails, or None if this method cannot tell."""
    if not (_never_shrinks(claim.within) and transformers_halt(claim, 1)):
        return None
    try:
        return _decide(claim, plan_of(claim), fuel)
    except (NotFiniteState, TooBig):
        return None


def _never_shrinks(within: int | Expression | None) -> bool:
    """Whether the bound is least at length 1, as sums and products of n and natural numbers are."""
    items = within if isinstance(within, tuple) else ()
    return all(each >= 0 if isinstance(each, int) else each in ("n", "+", "*") for each in items)


def _decide(claim: TransformerClaim, plan: Plan, fuel: Fuel) -> Proved | str | None:
    inputs, words = claim.inputs, None
    limit = inf if isinstance(inputs, EveryLength) else _EACH_AUTOMATON
    with fuel.share(limit) as share:
        words = covering(inputs, share)
    if words is None or (chain := _chain(of_inputs(words), plan, fuel, limit)) is None:
        return None
    like = inputs.like if isinstance(inputs, EveryLength) else inputs
    # The automata ignore a `where` and the widths of numbers, so with those they cover more words than the inputs.
    is_exact = like.where is None and not (isinstance(inputs, EveryLength) and like.numbers)
    verdicts = last_values(chain[-1], plan.fails, inputs, fuel)
    if verdicts - {0}:
        return _failing_input(plan, chain, inputs, fuel) if is_exact else None
    if flaw := chain_flaw(claim, words, chain[1:], fuel):
        raise InternalError(f"a chain of automata does not prove the claim: {flaw}")
    must_accept, warnings = claim.query.verb == "agrees with", list[ClaimWarning]()
    if not verdicts:
        warnings.append(NO_INPUTS)
    elif not is_exact and not _has_example(claim, must_accept, fuel):
        return None
    elif must_accept and 1 not in last_values(chain[-1], plan.accepts, inputs, fuel):
        warnings.append(NO_ACCEPTING_RUN)
    states = max(len(each.moves) for each in chain)
    message = (
        f"the claim translates to finite automata of up to {states:,} states, which accept no counterexample"
    )
    return Proved(
        "decision", message, complete=None if claim.within is None else True, warnings=tuple(warnings)
    )


def _chain(first: Automaton, plan: Plan, fuel: Fuel, limit: float) -> list[Automaton] | None:
    """None if an automaton takes more fuel than the limit."""
    chain = [first]
    for through in plan.passes:
        following = None
        with fuel.share(limit) as share:
            following = image(chain[-1], through, share)
        if following is None:
            return None
        chain.append(following)
    return chain


def _failing_input(plan: Plan, chain: list[Automaton], inputs: Inputs | EveryLength, fuel: Fuel) -> str:
    """Passes keep the length, so a shortest word of the last automaton comes from a shortest input."""
    last, column = chain[-1], chain[-1].columns.index(plan.fails)
    classes, lengths = (
        (classes_of(inputs), inputs.lengths) if isinstance(inputs, Inputs) else (None, range(1))
    )

    def moves(place: _Place) -> Iterator[tuple[Letter, _Place]]:
        state, length, _ = place
        fuel.burn(1 + len(last.moves[state]) // 8)
        for letter, target in last.moves[state].items():
            if classes is None:  # the length need not be counted
                yield letter, (target, 0, letter[column] != 0)
            elif length < len(classes) and fits(last, letter, classes[length]):
                yield letter, (target, length + 1, letter[column] != 0)

    path = shortest_path(
        [(0, 0, False)], moves, lambda at: at[0] in last.finals and at[1] in lengths and at[2]
    )
    if path is None:
        raise InternalError("no word of the last automaton ends in the letter that was found")
    word = [letter for letter, _ in path]
    for source, through in reversed(list(zip(chain, plan.passes, strict=False))):
        word = preimage(source, through, word, fuel)
    return "".join(str(char) for (char,) in word)


def _has_example(claim: TransformerClaim, must_accept: bool, fuel: Fuel) -> bool:
    """A proof on more words than the inputs cannot tell whether the claim is vacuous."""
    subject = claim.transformers[0]
    for inputs in islice(by_length(claim.inputs), _LENGTHS):
        for text in islice(candidates(inputs), _EACH_LENGTH):
            fuel.burn(1 + len(text) // 8)
            if (
                text
                and is_input(text, inputs)
                and (not must_accept or Evaluation(subject, text, fuel.burn).accepts)
            ):
                return True
    return False
