"""Whether a claim that was proved on a covering set may be vacuous. Only examples can show that it does not."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from cka.core.fuel import Fuel
from cka.core.outcomes import ClaimWarning
from cka.machines.engines.goals import Goal
from cka.machines.engines.smt import SymbolicEngine
from cka.machines.model.machines import MachineClaim
from cka.machines.model.vacuity import NO_RUN_ACCEPTS
from cka.machines.semantics.inputs import candidates, is_input
from cka.machines.semantics.lengths import by_length
from cka.machines.semantics.runs import Target, runs
from cka_encodings.circuit import TooLarge

_LENGTHS = 64  # the first so many that may have inputs
_EACH_LENGTH = 256  # words that are tried
_STEPS = 10_000


def emptiness_warnings(
    claim: MachineClaim, needs_an_accepting_run: bool, fuel: Fuel
) -> tuple[ClaimWarning, ...]:
    has_input = False
    for text in _examples(claim, fuel):
        has_input = True
        if not needs_an_accepting_run:
            return ()
        with fuel.share(_STEPS) as share:
            if any(runs(claim.machine, text, _STEPS, Target("accepted"), fuel=share)):
                return ()
    what = f"{NO_RUN_ACCEPTS} on the short inputs that were tried" if has_input else "no input was found"
    return (ClaimWarning(f"{what}, so this may hold vacuously"),)


def _examples(claim: MachineClaim, fuel: Fuel) -> Iterator[str]:
    for inputs in islice(by_length(claim.inputs), _LENGTHS):
        fuel.burn(_EACH_LENGTH)
        found = [text for text in islice(candidates(inputs), _EACH_LENGTH) if is_input(text, inputs)]
        yield from found
        if not found and inputs.where is not None:
            with suppress(TooLarge):
                engine = SymbolicEngine(Goal(claim.machines, inputs, ()), fuel.burn, all_memory=False)
                if (text := engine.input_where([])) is not None:
                    yield text
