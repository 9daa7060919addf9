"""A worker's entry points: a task to its outcome, to SMT-LIB, or to the census of its program."""

from typing import assert_never

from cka.core.claims import Options, Request, Task
from cka.core.errors import InputError
from cka.core.outcomes import BadInput, Notify, Outcome, Script
from cka.domains import domain_of
from cka.programs.explore.building import builder
from cka.programs.model.claims import ProgramClaim
from cka.run.answers import Reply


def reply_to(request: Request, notify: Notify) -> Reply:
    task, options, wanted = request
    match wanted:
        case "outcome":
            return run_task(task, options, notify)
        case "smt2":
            try:
                return Script(smt_script(task, options))
            except InputError as error:
                return BadInput(error.message)
        case "census":
            from cka.programs.explore.checking import explore_program

            return explore_program(ProgramClaim(*task.claim).program, notify, options)
        case _:
            assert_never(wanted)


def run_task(task: Task, options: Options, notify: Notify = lambda _: None) -> Outcome:
    return domain_of(task.claim).settle(task.claim, task, options, notify, builder(notify))


def smt_script(task: Task, options: Options) -> str:
    """The claim as SMT-LIB: `unsat` means that it is true."""
    return domain_of(task.claim).smt_script(task.claim, task, options, builder())
