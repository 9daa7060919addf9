"""An evaluation as the run of a step machine, whose tape has a row for the input and for each line."""

from collections import Counter
from collections.abc import Iterator

from cka.core.limits import MAX_POWER
from cka.machines.model.witnesses import RunRecord
from cka.machines.transformers.model import INPUT
from cka.machines.transformers.semantics.evaluation import Evaluation
from cka.machines.transformers.semantics.layers import layers_of, steps_of


def run_record(evaluation: Evaluation, bound: int | None = None) -> RunRecord:
    """Its state is `accept`, `reject` or `fault`, or the next layer's number if the bound comes first."""
    layers = layers_of(evaluation.transformer)
    steps = steps_of(evaluation.transformer, len(evaluation.text))[:bound]
    done = {INPUT, *(name for layer in layers[:bound] for name in layer)}
    rows = [" ".join(map(str, row)) for name, row in evaluation.table.items() if name in done]
    word = ".".join(map(_step_text, steps)) or "1"
    record = RunRecord(evaluation.text, len(steps), word, "", "fault", rows, 0, "stuck")
    if evaluation.fault:
        return record
    if len(steps) < len(layers):
        return record._replace(state=f"layer_{len(steps) + 1}", end="running")
    if evaluation.accepts:
        return record._replace(output=evaluation.output, state="accept", end="accepted")
    return record._replace(output=evaluation.output, state="reject")


def _step_text(step: Counter[str]) -> str:
    parts = [part for action, count in step.items() for part in _powers(action, count)]
    return f"({' || '.join(parts)})" if parts[1:] else parts[0]


def _powers(text: str, count: int) -> Iterator[str]:
    """So many in parallel, within the limit on a power."""
    whole, rest = divmod(count, MAX_POWER)
    if whole:
        yield from _powers(f"{text}^<{MAX_POWER}>", whole)
    if rest:
        yield text if rest == 1 else f"{text}^<{rest}>"
