"""From the derivations that a search offers to the outcome: the kernel replays them, and the judge decides."""

from collections.abc import Sequence

from cka.algebra.derive.replay import Replay
from cka.algebra.prove.contradiction import is_contradictory
from cka.algebra.prove.facts import as_facts
from cka.algebra.prove.job import Job, Offer, Offers
from cka.algebra.prove.vacuity import vacuity_warnings
from cka.core.outcomes import CUT_SHORT, ClaimWarning, Outcome, Proved
from cka.kernel.rules import Theorem


def conclude(job: Job, offers: Offers) -> Outcome:
    obliged = [*offers.claimed, *_about_systems(job)]
    theorems = _replayed(obliged, job.facts.replay)
    outcome = job.judge.verdict(theorems)
    if not isinstance(outcome, Proved):
        return outcome
    # These are the last warnings to be found, so a verdict that is cut short later has them all.
    if job.hypotheses or job.has_tests:
        job.notify(outcome._replace(warnings=(CUT_SHORT,)))
    if job.hypotheses and is_contradictory(job):
        job.warnings.append(ClaimWarning("the hypotheses give 0 = 1, so they imply everything"))
    else:
        job.warnings += vacuity_warnings(job, job.expand)
    if not job.wants_derivation:
        return outcome
    from cka.algebra.prove.certifying import Certifier

    job.notify(outcome)
    certifier, replay = Certifier(job), job.facts.replay
    if any("decision" in theorem.oracles for theorem in theorems):
        replay = certifier.replay
        outcome = job.judge.verdict(_replayed(obliged, replay))
        job.notify(outcome)
    if not isinstance(outcome, Proved):
        return outcome
    everything = [*offers.claimed, *offers.corollaries, *obliged[len(offers.claimed) :]]
    return certifier.documented(outcome, offers.claimed, everything, _replayed(everything, replay))


def _replayed(offers: Sequence[Offer], replay: Replay) -> list[Theorem]:
    return [replay.prove(offer.proof, offer.obligation.goal) for offer in offers]


def _about_systems(job: Job) -> list[Offer]:
    """That each term which was put for a `Loop[Y]` is the least solution."""
    offers: list[Offer] = []
    for system in job.expand.proposed:
        solution = job.facts.solution(system)
        solves, is_least = job.judge.of_system(system)
        constraints = as_facts(is_least[0].hypotheses)
        offers += map(Offer, solves, solution.fixed)
        offers += [
            Offer(*pair, constraints) for pair in zip(is_least, solution.least(constraints), strict=True)
        ]
    return offers
