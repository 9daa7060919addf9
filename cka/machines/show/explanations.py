"""What the parent adds to the outcome of a claim about a machine."""

from cka.core.claims import Entry
from cka.core.expressions import Expression
from cka.core.outcomes import Outcome, Proved, Refuted, Witness
from cka.machines.show.replay_commands import replay_commands

_BOUND_REACHED = "some run is still going at the bound, so its later steps were not checked; raise `within`"
_BOUND_UNEXPLORED = "some run may still be going at the bound: a limit ran out before that was known"


def explained(
    outcome: Outcome,
    entry: Entry,
    subject: str,
    within: int | Expression | None,
    cut_short: bool,
    runs: Witness | None = None,
) -> Outcome:
    """`runs` is what to replay, if that is only a part of the witness."""
    match outcome:
        case Proved(complete=False):
            return outcome._replace(notes=(_BOUND_REACHED, *outcome.notes))
        case Proved(complete=None) if cut_short and within is not None:
            return outcome._replace(notes=(*outcome.notes, _BOUND_UNEXPLORED))
        case Refuted(witness, message, complete):
            passes_early = entry.expected == "refuted" and complete is False
            return outcome._replace(
                message="\n".join([message, *replay_commands(entry, runs or witness, subject, within)]),
                notes=(_BOUND_REACHED,) if passes_early else (),
            )
        case _:
            return outcome
