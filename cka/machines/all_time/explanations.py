"""A proof for all time as users see it: in the machine's own names, and in a sentence."""

from typing import Any, assert_never

from cka.machines.model.machines import Machine
from cka.machines.model.witnesses import (
    AutomataFinding,
    BackwardFinding,
    ClosedSetFinding,
    CycleFinding,
    Finding,
    NGramFinding,
    WordListFinding,
)
from cka.machines.semantics.interpreter import final_run
from cka.machines.semantics.invariants.backward import Unreachable
from cka.machines.semantics.invariants.closed_windows import LEFT, RIGHT, ClosedWindows
from cka.machines.semantics.invariants.control_graph import ControlGraph
from cka.machines.semantics.invariants.loops import Loop
from cka.machines.semantics.invariants.n_grams import Cell, Context, Gram, NGrams
from cka.machines.semantics.invariants.tape_automata import MET, TapeAutomata
from cka.machines.semantics.invariants.word_lists import Columns, Repeats, WordLists


def cycle_report(loop: Loop, machine: Machine) -> CycleFinding:
    path, start = loop
    before, after = final_run(machine, path._replace(steps=start)), final_run(machine, path)
    shifts = (after.track(row).head - before.track(row).head for row in range(machine.rows))
    shift = next(filter(None, shifts), 0)  # of the first head that drifts
    return CycleFinding(start, path.steps - start, shift, list(path.choices))


def backward_report(found: Unreachable, graph: ControlGraph) -> BackwardFinding:
    patterns = []
    for control, cells in sorted((control, sorted(cells)) for control, cells in found.patterns):
        patterns.append([control, [[offset, _column(held, graph)] for offset, held in cells]])
    return BackwardFinding(_controls(graph), patterns)


def n_gram_report(found: ClosedWindows[Context], grams: NGrams) -> NGramFinding:
    graph = grams.graph

    def cell(each: Cell) -> str | list[Any]:
        column, visits = each
        if not visits:
            return _column(column, graph)
        return [_column(column, graph), *([control, _column(held, graph)] for control, held in visits)]

    def cells(gram: Gram) -> list[Any]:
        return list(map(cell, gram))

    return NGramFinding(
        grams.radius,
        grams.history,
        _controls(graph),
        left=[cells(gram) for side, gram in sorted(found.windows) if side == LEFT],
        right=[cells(gram) for side, gram in sorted(found.windows) if side == RIGHT],
        contexts=[
            [control, cells(before), cell(head), cells(after)]
            for control, before, head, after in sorted(found.contexts)
        ],
    )


def word_list_report(found: WordLists, graph: ControlGraph) -> WordListFinding:
    def spelt(word: Columns) -> list[str]:
        return [_column(column, graph) for column in word]

    def side(repeats: Repeats) -> list[Any]:
        return [[spelt(word), count] for word, count in repeats]

    layouts = [
        [control, side(left), spelt(word), head, side(right)]
        for control, left, word, head, right in sorted(found.layouts)
    ]
    return WordListFinding(found.width, found.many, _controls(graph), layouts)


def automata_report(found: TapeAutomata, graph: ControlGraph) -> AutomataFinding:
    return AutomataFinding(
        "left" if found.direction > 0 else "right",
        found.states,
        _controls(graph),
        before=[[state, _column(held, graph), end] for (state, held), end in sorted(found.before.items())],
        after=[
            [list(node), _column(held, graph), ["met" if end == MET else list(end) for end in sorted(ends)]]
            for (node, held), ends in sorted(found.after.items())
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
        case WordListFinding(width, _, _, layouts):
            return f"it stays in a closed set of {len(layouts):,} lists of repeated words of width {width}"
        case AutomataFinding(side, states):
            return (
                "finite automata recognise every tape from which it could get there, and the start is not one "
                f"({states} {'state reads' if states == 1 else 'states read'} the tape {side} of the head)"
            )
        case _:
            assert_never(finding)
