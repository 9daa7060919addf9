"""Takes an answer's certificate to the judge, within limits, since nothing else limits this process.

Most replays take a moment. `judged_quickly` gives up on any other, so that its caller can put it off to where it
keeps nothing waiting.

A replay gets its own --timeout and --memory, and the claim is `unknown` if it exceeds them. A worker's certificate
that fails is an internal error; a cached one that fails is a cache miss.
"""

import time
from collections.abc import Callable
from functools import partial

from cka.algebra.judge.obligations import Rejected
from cka.algebra.judge.verdicts import replay
from cka.core.claims import Options, Task
from cka.core.notation import product_automaton
from cka.core.outcomes import Outcome, Proved, Unknown, UnknownReason
from cka.core.terms import Op, Term
from cka.domains import domain_of
from cka.kernel.certificate import WIDEST
from cka.programs.explore.building import builder
from cka.run.answers import Answer

_QUICK_SECONDS = 0.1
_QUICK_CHARACTERS = 500_000
_QUICK_OPERANDS = 200_000
_POLL_SECONDS = 0.05


class _OverLimit(Exception):
    def __init__(self, reason: UnknownReason) -> None:
        self.reason = reason


class _Limits:
    def __init__(
        self, seconds: float, megabytes: float, operands: int, checkpoint: Callable[[], None]
    ) -> None:
        self._deadline = time.monotonic() + seconds
        self._next_poll = time.monotonic() + _POLL_SECONDS
        self._megabytes = megabytes
        self._operands = operands
        self._checkpoint = checkpoint
        self._baseline: float | None = None  # taken at the first poll, which most replays never reach

    def spend(self, operands: int) -> None:
        if operands > self._operands:
            raise _OverLimit("memory")
        if (now := time.monotonic()) > self._deadline:
            raise _OverLimit("time")
        if now > self._next_poll:
            import psutil

            self._checkpoint()
            used = psutil.Process().memory_info().rss / 2**20
            self._baseline = self._baseline or used
            if used - self._baseline > self._megabytes:
                raise _OverLimit("memory")
            self._next_poll = now + _POLL_SECONDS


def needs_judging(answer: Answer) -> bool:
    """Whether it claims more than a procedure's word, and has not been replayed."""
    reply = answer.reply
    return isinstance(reply, Proved) and reply.evidence not in ("decision", "solver") and not answer.replayed


def judged_quickly(task: Task, answer: Answer, options: Options) -> Answer | None:
    """As `judged`, or None if that takes more than a moment."""
    if not needs_judging(answer):
        return answer
    outcome = _certified(task, answer.outcome)
    claims = (task.claim, *(each.claim for each in task.citations))
    has_product = any(term.ops & Op.PRODUCT for claim in claims for term in getattr(claim, "terms", ()))
    if has_product or len(outcome.certificate) > _QUICK_CHARACTERS:
        return None
    try:
        return _replayed(task, answer, _Limits(_QUICK_SECONDS, options.memory, _QUICK_OPERANDS, lambda: None))
    except (_OverLimit, MemoryError):
        return None


def judged(
    task: Task, answer: Answer, options: Options, checkpoint: Callable[[], None] = lambda: None
) -> Answer:
    """The answer with its certificate replayed, or `unknown` if that passes the limits. Raises `Rejected`.

    `checkpoint` is called many times a second, and may end the replay by raising.
    """
    if not needs_judging(answer):
        return answer
    try:
        return _replayed(task, answer, _Limits(options.timeout, options.memory, WIDEST, checkpoint))
    except (_OverLimit, MemoryError) as over:
        reason = over.reason if isinstance(over, _OverLimit) else "memory"
    limit = f"{options.timeout:g} s; --timeout" if reason == "time" else f"{options.memory:g} MB; --memory"
    message = f"a proof was found, but could not be replayed within {limit} allows more"
    return answer._replace(reply=Unknown(reason, message), cut_short=True)


def _certified(task: Task, outcome: Outcome) -> Proved:
    """The outcome, if it has the form of one with a certificate."""
    match outcome:
        case Proved(evidence="certificate", certificate=str(text), solutions=tuple(solutions)) if text:
            if domain_of(task.claim).has_derivations and all(map(_is_solution, solutions)):
                return outcome
    raise Rejected("an answer claims a derivation, but has no certificate for it")


def _is_solution(pair: object) -> bool:
    match pair:
        case (Term(), tuple(values)):
            return all(isinstance(each, Term) for each in values)
    return False


def _replayed(task: Task, answer: Answer, limits: _Limits) -> Answer:
    """Nothing confirms the automaton of a product, so a worker's is never taken: it is built again here."""
    outcome, started = _certified(task, answer.outcome), time.monotonic()
    build = partial(product_automaton, builder(lambda _: limits.spend(1)))
    replayed = replay(task, outcome.certificate, dict(outcome.solutions), build, limits.spend)
    return answer._replace(
        reply=outcome._replace(uses=replayed.uses, message=replayed.proviso),
        seconds=answer.seconds + time.monotonic() - started,
        replayed=replayed,
    )
