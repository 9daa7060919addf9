"""A worker's entry points: a task to its outcome, or to SMT-LIB."""

from cka.core.claims import Options, Task
from cka.core.outcomes import Notify, Outcome
from cka.domains import domain_of
from cka.programs.explore.building import builder


def run_task(task: Task, options: Options, notify: Notify = lambda _: None) -> Outcome:
    return domain_of(task.claim).settle(task.claim, task, options, notify, builder(notify))


def smt_script(task: Task, options: Options) -> str:
    """The claim as SMT-LIB: `unsat` means that it is true."""
    return domain_of(task.claim).smt_script(task.claim, task, options, builder())
