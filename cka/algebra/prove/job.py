"""One algebraic task in hand: what every search for its proof needs, and what a search hands back."""

import time
from collections.abc import Sequence
from typing import NamedTuple

from cka.algebra.derive.derivation import Derivation, Fact
from cka.algebra.judge.obligations import Obligation
from cka.algebra.prove.decisions import Decider
from cka.algebra.prove.facts import Facts
from cka.core.claims import Options, Task
from cka.core.notation import Builder
from cka.core.outcomes import ClaimWarning, Notify, Outcome, Refuted
from cka.core.refinement import TraceModel
from cka.core.theories import base_of


class Offer(NamedTuple):
    """A derivation for an obligation, with the facts in it that stand for the obligation's hypotheses."""

    obligation: Obligation
    proof: Derivation
    hypotheses: Sequence[Fact] = ()


class Offers(NamedTuple):
    """One for each obligation of the claim. The corollaries are what citing it gives, for its certificate."""

    claimed: Sequence[Offer]
    corollaries: Sequence[Offer] = ()


class Job:
    def __init__(
        self, task: Task, options: Options, notify: Notify, build: Builder, traces: TraceModel | None = None
    ) -> None:
        self._deadline = time.monotonic() + options.timeout
        self._notify = notify
        self.task = task
        self.theory = base_of(task.theory)
        self.options = options
        self.warnings: list[ClaimWarning] = []
        self.traces = traces
        self.decider = Decider(task.theory, traces)
        self.build = build
        self.facts = Facts(task, self.decider, self.build)
        self.judge = self.facts.judge
        self.expand = self.judge.expand
        self.hypotheses = self.facts.hypotheses

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def has_tests(self) -> bool:
        return self.task.theory == "kat"

    @property
    def wants_derivation(self) -> bool:
        return self.options.certified or self.options.proof or self.options.certificate

    def with_warnings(self, outcome: Outcome) -> Outcome:
        if isinstance(outcome, Refuted):
            return outcome
        return outcome._replace(warnings=(*self.warnings, *outcome.warnings))

    def notify(self, outcome: Outcome) -> None:
        self._notify(self.with_warnings(outcome))
