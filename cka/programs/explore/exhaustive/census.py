"""Counts every state and transition of a program, with no reduction. A move that faults leads nowhere."""

from collections.abc import Iterable

from cka.programs.explore.engines import Progress
from cka.programs.explore.interpreter import Interpreter
from cka.programs.model.commands import Command, Place
from cka.programs.model.program import Program
from cka.programs.model.runs import Census


def take_census(program: Program, commands: Iterable[Command], progress: Progress) -> Census:
    """`commands` are those that were written, of which the program may lack some that no thread gets to."""
    interpreter = Interpreter(program)
    transitions = deadlocks = faults = 0
    ran: set[int] = set()
    level = list(interpreter.starts())
    seen = set(level)
    while True:
        following = []
        for state in level:
            progress.count()
            successors, faulty = interpreter.attempts(state)
            progress.spend(len(successors))
            transitions += len(successors)
            if faulty:
                faults += 1
                ran.update(faulty)
            elif not successors and not interpreter.has_ended(state):
                deadlocks += 1
            for move, target in successors:
                ran.add(move)
                if target not in seen:
                    seen.add(target)
                    following.append(target)
        if not following:
            break
        level = following
        progress.depth += 1
    return Census(
        len(seen), transitions, deadlocks, progress.depth, faults, never_ran(program, commands, ran)
    )


def never_ran(
    program: Program, commands: Iterable[Command], ran: Iterable[int]
) -> tuple[tuple[str, Place], ...]:
    """The text and place of each command that is in none of the moves that ran."""
    used = (party.command for move in ran for party in program.moves[move].parties)
    idle = {(each.text, each.place) for each in commands} - {(each.text, each.place) for each in used if each}
    return tuple(sorted(idle, key=lambda each: (each[1].file or "", each[1].line, each[0])))
