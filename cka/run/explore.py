"""Has a worker visit every state of a program, under the usual limits."""

from collections.abc import Callable

from cka.core.claims import Options, Request, Task
from cka.core.errors import InternalError
from cka.core.outcomes import BadInput, Unknown
from cka.programs.model.claims import Explore, ProgramClaim, WrittenProgram
from cka.programs.model.runs import Census
from cka.run.pool import ask_worker


def census(
    written: WrittenProgram, options: Options, progress: Callable[[str], None] = lambda _: None
) -> Census | Unknown | BadInput:
    """`progress` is told from time to time how far the search has got."""
    request = Request(Task(ProgramClaim(written, Explore()), "cka"), options, "census")
    reply = ask_worker(request, progress).reply
    if not isinstance(reply, Census | Unknown | BadInput):
        raise InternalError("a worker sent a verdict where a census was asked for")
    return reply
