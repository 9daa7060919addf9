"""What comes back from a worker."""

from typing import NamedTuple

from cka.algebra.judge.verdicts import Replayed
from cka.core.errors import InternalError
from cka.core.outcomes import Outcome, Script, Unknown
from cka.programs.model.runs import Census

Reply = Outcome | Script | Census


class Answer(NamedTuple):
    reply: Reply
    seconds: float
    cut_short: bool = False
    cached: bool = False
    versions: str | None = None  # of the cka and solvers that gave it, if they are not this machine's
    replayed: Replayed | None = None  # of its certificate, by the judge in this process

    @property
    def outcome(self) -> Outcome:
        if isinstance(self.reply, Script | Census):
            raise InternalError("a worker sent something other than the outcome that was asked for")
        return self.reply

    @property
    def is_lost(self) -> bool:
        """Whether its worker was ended from outside, so that another try may well do better."""
        return self.cut_short and isinstance(self.reply, Unknown) and self.reply.reason == "incomplete"


class WorkerFault(InternalError):
    def __init__(self, number: int, detail: str) -> None:
        super().__init__(detail)
        self.number = number
        self.detail = detail
