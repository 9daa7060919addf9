"""What comes back from a worker."""

from typing import NamedTuple

from cka.model.errors import InternalError
from cka.model.outcomes import Outcome, Script


class Answer(NamedTuple):
    reply: Outcome | Script
    seconds: float
    cut_short: bool = False
    cached: bool = False
    versions: str | None = None  # of the cka and solvers that gave it, if they are not this machine's

    @property
    def outcome(self) -> Outcome:
        if isinstance(self.reply, Script):
            raise InternalError("a worker sent a script where an outcome was asked for")
        return self.reply


class WorkerFault(InternalError):
    def __init__(self, number: int, detail: str) -> None:
        super().__init__(detail)
        self.number = number
        self.detail = detail
