"""Decides a claim about transformers that do not count, on inputs of every length, by a chain of automata."""

from collections.abc import Iterator
from itertools import islice
from typing import cast

from cka.core.errors import InternalError
from cka.core.expressions.evaluation import TooBig
from cka.core.fuel import Fuel
from cka.core.outcomes import ClaimWarning, Proved
from cka.machines.every_input.word_sets import covering
from cka.machines.model.machines import EveryLength, Inputs
from cka.machines.model.vacuity import NO_INPUTS, NO_RUN_ACCEPTS
from cka.machines.semantics.inputs import candidates, classes_of, is_input
from cka.machines.semantics.lengths import by_length
from cka.machines.transformers.lowering.automata import image, preimage
from cka.machines.transformers.model import Transformer, TransformerClaim
from cka.machines.transformers.semantics.chains import chain_flaw, fits, last_values
from cka.machines.transformers.semantics.claim_passes import NotFiniteState, Plan, plan_of
from cka.machines.transformers.semantics.evaluation import Evaluation
from cka.machines.transformers.semantics.layers import layers_of
from cka.machines.transformers.semantics.passes import Automaton, Letter, of_inputs
from cka.search.paths import shortest_path

_EACH_AUTOMATON = 1_500_000  # fuel. More would take the memory that the other searches need
_LENGTHS, _EACH_LENGTH = 64, 256  # of the words that are tried as examples of a `where`
_Place = tuple[
    int, int, bool
]  # a state, the length so far, and whether the last letter says that the claim fails


def by_automata(claim: TransformerClaim, fuel: Fuel) -> Proved | str | None:
    """Proved, or a shortest input on which the claim fails, or None if this method cannot tell."""
    try:
        return _decide(claim, plan_of(claim), fuel) if _has_time_to_halt(claim) else None
    except (NotFiniteState, TooBig):
        return None


def _has_time_to_halt(claim: TransformerClaim) -> bool:
    bounded = claim.machines if claim.query.verb == "agrees with" else (claim.subject,)
    layers = max((len(layers_of(each)) for each in bounded if isinstance(each, Transformer)), default=0)
    return claim.within is None or (isinstance(claim.within, int) and claim.within >= layers)


def _decide(claim: TransformerClaim, plan: Plan, fuel: Fuel) -> Proved | str | None:
    inputs, words = claim.inputs, None
    with fuel.share(_EACH_AUTOMATON) as share:
        words = covering(inputs, share)
    if words is None or (chain := _chain(of_inputs(words), plan, fuel)) is None:
        return None
    like = inputs.like if isinstance(inputs, EveryLength) else inputs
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
        warnings.append(ClaimWarning(f"{NO_RUN_ACCEPTS}, so this holds vacuously"))
    message = (
        "without counting, the lines are finite transducers; composed with the claim, they make a chain of "
        f"automata of up to {max(len(each.moves) for each in chain):,} states, and the last has no word at fault"
    )
    return Proved(
        "decision", message, complete=None if claim.within is None else True, warnings=tuple(warnings)
    )


def _chain(first: Automaton, plan: Plan, fuel: Fuel) -> list[Automaton] | None:
    """None if an automaton is too large."""
    chain = [first]
    for through in plan.passes:
        following = None
        with fuel.share(_EACH_AUTOMATON) as share:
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
    subject = cast(Transformer, claim.subject)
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
