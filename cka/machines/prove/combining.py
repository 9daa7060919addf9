"""How several searches on one claim, or the subclaims of one claim, give one outcome."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing

from cka.core.outcomes import Notify, Outcome, Proved, Refuted, Unknown
from cka.machines.engines import attempts
from cka.machines.model.machines import Inputs
from cka.machines.prove.subclaims import NoBound, joined
from cka.machines.semantics.lengths import NO_BOUND
from cka.search.portfolio import Spend, answers

Search = Callable[[Spend], Outcome | None]  # None if its method does not apply


def first_verdict(searches: Sequence[Search], head_start: int) -> Outcome:
    """The searches take turns. If none proves or refutes the claim, the last `Unknown` stands."""
    unknown: Outcome = Unknown("incomplete", "nothing was tried")
    with closing(answers(searches, head_start, attempts.TURN)) as outcomes:
        for _, outcome in outcomes:
            if isinstance(outcome, Proved | Refuted):
                return outcome
            unknown = outcome or unknown
    return unknown


def shortest_first(
    subclaims: Iterable[tuple[Inputs, Callable[[Notify], Outcome]]], notify: Notify
) -> Outcome:
    """Each subclaim comes as its inputs and the function that settles it.

    What is proved of a subclaim is never passed on, since it says nothing of the rest.
    """
    proved: list[Proved] = []
    so_far = ""

    def for_the_whole(outcome: Outcome) -> Outcome:
        if isinstance(outcome, Refuted):
            return of_a_subclaim(outcome)
        if isinstance(outcome, Unknown):
            return outcome._replace(message=f"{so_far}{outcome.message}")
        return Unknown("incomplete", f"{so_far}the next length was still being checked")

    try:
        for inputs, settle in subclaims:
            outcome = settle(lambda each: notify(for_the_whole(each)))
            if not isinstance(outcome, Proved):
                return for_the_whole(outcome)
            proved.append(outcome)
            so_far = f"it holds on all inputs up to length {inputs.longest:,}; beyond that: "
    except NoBound as missing:
        return Unknown("incomplete", f"{so_far}for n = {missing.length}, {NO_BOUND}")
    return joined(proved)


def of_a_subclaim(outcome: Outcome) -> Outcome:
    """That all runs had halted on some of the inputs says nothing of the others."""
    return outcome._replace(complete=None) if isinstance(outcome, Refuted) and outcome.complete else outcome
