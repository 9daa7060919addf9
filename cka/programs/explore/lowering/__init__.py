"""Lowers a written program to threads at numbered places, and guarded moves between them.

`graphs` compiles each thread's term to a graph with silent links. `points` removes the links, and determinises the
threads of plain actions. `slots` numbers and names the threads and their places, and `moves` lists what they can do.
"""

from dataclasses import replace

from cka.core.terms import Op
from cka.programs.explore.lowering.graphs import thread_graphs
from cka.programs.explore.lowering.moves import MoveLister
from cka.programs.explore.lowering.points import find_points
from cka.programs.explore.lowering.refusals import Refusal, refused_at
from cka.programs.explore.lowering.slots import Layout
from cka.programs.explore.lowering.source_states import with_source_states
from cka.programs.model.claims import WrittenProgram
from cka.programs.model.program import Program


def lower(written: WrittenProgram, with_steps: bool = False) -> Program:
    """`with_steps` is for `follows`: the program then has every step, though it may make a choice too early."""
    with refused_at(written):
        if written.term.ops & Op.PSTAR:
            raise Refusal("has `<*>`, which would need endlessly many threads; bound it, as in `x^<3>`")
        threads = thread_graphs(written, with_steps)
        find_points(threads, with_steps)
    layout = Layout(threads[0], written)
    moves, halves = MoveLister(layout, written).moves_and_halves()
    program = Program(
        written.name,
        layout.slots(),
        layout.resources(),
        moves,
        halves,
        written.variables,
        written.channels,
        layout.automata(threads),
    )
    return replace(
        program,
        moves=tuple(with_source_states(move, program.automata) for move in moves),
        rendezvous=tuple(with_source_states(move, program.automata) for move in halves),
    )
