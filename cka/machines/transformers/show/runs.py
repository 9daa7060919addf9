"""One run of a transformer, as `cka run` and the Python API make and report it."""

from collections.abc import Iterator
from itertools import takewhile
from typing import Any, NamedTuple

from cka.core.errors import InputError
from cka.core.expressions.evaluation import TooBig
from cka.machines.model.deadlines import Deadline, OutOfTime
from cka.machines.model.witnesses import RunRecord
from cka.machines.show.runs import report_json, report_text
from cka.machines.simulate.traces import RunCost
from cka.machines.transformers.model import INPUT, Transformer
from cka.machines.transformers.semantics.evaluation import Evaluation
from cka.machines.transformers.semantics.layers import layers_of, steps_of
from cka.machines.transformers.semantics.runs import run_record
from cka.machines.transformers.semantics.tables import table_lines
from cka.machines.transformers.show.attention import drawing_of, require_drawable


class TransformerRun(NamedTuple):
    evaluation: Evaluation
    record: RunRecord
    cost: RunCost
    timed_out: bool

    def to_json(self) -> dict[str, Any]:
        table, fault = self.evaluation.table, self.evaluation.fault
        return report_json(self) | {"table": table, "fault": fault._asdict() if fault else None}

    def __str__(self) -> str:
        return report_text(self, f"fault: {self.evaluation.fault.message}" if self.evaluation.fault else "")

    def trace(self, ends: int | None = None) -> Iterator[str]:
        yield from table_lines(self.evaluation, ends)
        for number, names in enumerate(layers_of(self.evaluation.transformer), 1):
            yield f"layer {number}: {', '.join(names)}"

    def drawing(self) -> str:
        require_drawable(self.evaluation.transformer, len(self.evaluation.text))
        return drawing_of(self.evaluation)


def run_of(transformer: Transformer, text: str, max_steps: int, deadline: Deadline) -> TransformerRun:
    """If the time runs out, the run has the layers that were finished."""
    layers, timed_out = layers_of(transformer)[:max_steps], False
    evaluation = Evaluation(transformer, text, lambda _: deadline.check(), lines=())
    try:
        evaluation.work_out({name for layer in layers for name in layer})
    except TooBig as error:
        name, row = evaluation.table.popitem()
        raise InputError(f"`{name}` cannot be worked out at position {len(row)}: {error}") from None
    except OutOfTime:
        evaluation.table.popitem()
        layers, timed_out = list(takewhile(lambda layer: evaluation.table.keys() >= set(layer), layers)), True
        finished = {INPUT}.union(*layers)
        evaluation.table = {name: row for name, row in evaluation.table.items() if name in finished}
    sizes = [step.total() for step in steps_of(transformer, len(text))[: len(layers)]]
    cells = sum(map(len, evaluation.table.values()))
    cost = RunCost(sum(sizes), max(sizes, default=0), nonblank=cells, space=len(text), depth=len(sizes))
    return TransformerRun(evaluation, run_record(evaluation, len(layers)), cost, timed_out)
