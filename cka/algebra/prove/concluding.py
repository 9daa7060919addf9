"""From the derivations that a search offers to the outcome: the kernel replays them, and they are written out."""

from collections.abc import Sequence
from functools import partial

from cka.algebra.derive.replay import Replay
from cka.algebra.prove.contradiction import is_contradictory
from cka.algebra.prove.facts import as_facts
from cka.algebra.prove.job import Job, Offer, Offers
from cka.algebra.prove.vacuity import vacuity_warnings
from cka.core.boolean import laws_of_tests
from cka.core.outcomes import CUT_SHORT, ClaimWarning, Outcome, Proved, Unknown
from cka.core.theories import kernel_theory
from cka.kernel import certificate
from cka.kernel.axioms import Relation, is_one_model
from cka.kernel.rules import Theorem


def conclude(job: Job, offers: Offers) -> Outcome:
    about_systems = _about_systems(job)
    outcome = _outcome(job, offers, about_systems, job.facts.replay)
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
    certifier = Certifier(job)
    if outcome.evidence != "certificate":
        outcome = _outcome(job, offers, about_systems, certifier.replay, job.options.certificate)
        if job.options.proof:
            job.notify(outcome)
    return certifier.documented(outcome, offers.claimed) if isinstance(outcome, Proved) else outcome


def _outcome(
    job: Job, offers: Offers, about_systems: Sequence[Offer], replay: Replay, always_certificate: bool = False
) -> Proved | Unknown:
    """The judge does not replay a proof that leans on a procedure's word, so that needs no certificate."""
    outcome = job.judge.verdict(_replayed([*offers.claimed, *about_systems], replay))
    if not isinstance(outcome, Proved) or not (outcome.evidence == "certificate" or always_certificate):
        return outcome
    everything = [*offers.claimed, *offers.corollaries, *about_systems]
    claims = list(map(partial(_certified, job), everything, _replayed(everything, replay)))
    return outcome._replace(
        certificate=certificate.write(claims), solutions=tuple(job.expand.proposed.items())
    )


def _certified(job: Job, offer: Offer, theorem: Theorem) -> certificate.Certified:
    """A theory of one model takes no hypotheses, so leastness is stated in the theory that its proof needs."""
    name, goal, hypotheses = offer.obligation
    stated = kernel_theory(job.task.theory)
    theory = theorem.theory if hypotheses.relations and is_one_model(stated) else stated
    return certificate.Certified(name, theory, (*hypotheses.relations, *_laws_used(theorem)), goal, theorem)


def _laws_used(theorem: Theorem) -> list[Relation]:
    """Those of tests, which a certificate states as hypotheses."""
    assumed = sorted(theorem.hypotheses, key=lambda pair: (pair[0].key, pair[1].key))
    laws = laws_of_tests(Relation(left, right, True) for left, right in assumed)
    return [law for law in laws if law.equation in theorem.hypotheses]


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
