"""A proof for all time as users see it: in the machine's own names, and in a sentence."""

from typing import Any, assert_never

from cka.model.machine_witnesses import BackwardFinding, ClosedSetFinding, CycleFinding, Finding, NGramFinding
from cka.model.machines import Machine
from cka.semantics.control import ControlGraph
from cka.semantics.interpreter import final_run
from cka.semantics.invariants import Cell, Gram, Loop, Unreachable, Windows


def cycle_report(loop: Loop, machine: Machine) -> CycleFinding:
    path, start = loop
    shift = final_run(machine, path).head - final_run(machine, path._replace(steps=start)).head
    return CycleFinding(start, path.steps - start, shift, list(path.choices))


def backward_report(found: Unreachable, graph: ControlGraph) -> BackwardFinding:
    patterns = []
    for control, cells in sorted((control, sorted(cells)) for control, cells in found.patterns):
        patterns.append([control, [[offset, _column(held, graph)] for offset, held in cells]])
    return BackwardFinding(_controls(graph), patterns)


def n_gram_report(found: Windows, graph: ControlGraph) -> NGramFinding:
    def cell(each: Cell) -> str | list[Any]:
        column, visits = each
        if not visits:
            return _column(column, graph)
        return [_column(column, graph), *([control, _column(held, graph)] for control, held in visits)]

    def cells(gram: Gram) -> list[Any]:
        return list(map(cell, gram))

    return NGramFinding(
        found.radius,
        found.history,
        _controls(graph),
        left=[cells(gram) for gram in sorted(found.grams[-1])],
        right=[cells(gram) for gram in sorted(found.grams[1])],
        contexts=[
            [control, cells(before), cell(head), cells(after)]
            for control, before, head, after in sorted(found.contexts)
        ],
    )


def _column(column: int, graph: ControlGraph) -> str:
    return ",".join(graph.program.machine.symbols[symbol] for symbol in graph.program.unpack(column))


def _controls(graph: ControlGraph) -> list[Any]:
    return [[graph.program.machine.states[state], *rest] for state, *rest in graph.controls]


def explained(finding: Finding) -> str:
    match finding:
        case CycleFinding(start, period, shift):
            text = f"from step {start:,} it repeats with period {period:,}"
            if shift:
                text += f", {abs(shift):,} further {'right' if shift > 0 else 'left'} each time"
            return text
        case ClosedSetFinding(configurations):
            if configurations == 1:
                return "it stays in one configuration"
            return f"it stays in a closed set of {configurations:,} configurations"
        case BackwardFinding():
            return "every way to get there, traced backwards, is impossible"
        case NGramFinding():
            return f"it stays in a closed set of {len(finding.contexts):,} tape windows of radius {finding.radius}"
        case _:
            assert_never(finding)
