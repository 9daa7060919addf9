"""What is tried on a statement, in which order and with which budgets.

In each table proving and refuting take turns, the cheapest first. Z3 comes late, since it may overstay its time.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from cka.algebra.derive.derivation import Derivation
from cka.algebra.model.claims import Law
from cka.algebra.prove.job import Job
from cka.algebra.prove.methods import (
    Axioms,
    BooleanMatrices,
    Closure,
    Counterexample,
    Decide,
    Elimination,
    FiniteModels,
    Meeting,
    Method,
    Question,
    Rewriting,
    Seconds,
    Share,
    Stopped,
    Substitutions,
    Truth,
)
from cka.core.claims import Statement
from cka.core.outcomes import Refuted
from cka.core.terms import Op

_PARTIAL_FUEL = 200_000


def _always(job: Job) -> bool:
    return True


def _with_z3(job: Job) -> bool:
    return job.options.engine != "native"


def _early(job: Job) -> bool:
    """Rewriting gives shorter proofs than rebuilding a decision does, so it goes first where a proof is wanted."""
    return not job.wants_derivation


def _late(job: Job) -> bool:
    return job.wants_derivation


def _of_pomsets(job: Job) -> bool:
    return job.task.theory in ("cka", "pomset")


def _with_threads(job: Job) -> bool:
    claim = job.task.claim
    return _of_pomsets(job) and isinstance(claim, Law) and any(term.ops & Op.PARALLEL for term in claim.terms)


def _without_threads(job: Job) -> bool:
    return _of_pomsets(job) and not _with_threads(job)


def _early_with_threads(job: Job) -> bool:
    return _early(job) and _with_threads(job)


def _late_with_threads(job: Job) -> bool:
    return _late(job) and _with_threads(job)


class Attempt(NamedTuple):
    name: str
    method: Method
    when: Callable[[Job], bool] = _always


PLAIN = (Attempt("the decision procedure", Decide()),)

_UNDER_HYPOTHESES = Attempt("the decision procedure under the hypotheses", Decide(_PARTIAL_FUEL))
_QUICK_DECISION = Attempt("the conclusion alone, briefly", Truth(fuel=50_000))
_SHORT_REWRITING = Attempt("short rewriting", Rewriting(depth=2, fuel=10_000))
_LONG_REWRITING = Attempt("long rewriting", Rewriting(depth=6, fuel=50_000))
_OTHER_REWRITING = (
    Attempt("rewriting both sides until they meet", Meeting(fuel=20_000)),
    Attempt("short rewriting across threads", Rewriting(depth=2, fuel=3000, in_parallel=True)),
)
_COUNTEREXAMPLE = Attempt("a search for a counterexample", Counterexample(fuel=100_000, fuel_per_node=50))
_CLOSURE = Attempt("the right side's closure", Closure(fuel=50_000), _of_pomsets)
_QUICK_ELIMINATION = Attempt("eliminating the hypotheses, briefly", Elimination(fuel=2000))
_ELIMINATION = Attempt("eliminating the hypotheses", Elimination(1000, fuel_per_decision=30_000))
_SMALL_MATRICES = Attempt("2x2 Boolean matrices", BooleanMatrices(2, fuel=40_000))
_LARGER_MATRICES = Attempt("3x3 Boolean matrices", BooleanMatrices(3, fuel=100_000))

_SEARCHES = (
    *_OTHER_REWRITING,
    _QUICK_ELIMINATION._replace(when=_late_with_threads),
    _ELIMINATION._replace(when=_late_with_threads),
    Attempt("a few substitutions", Substitutions(tries=200)),
    _SMALL_MATRICES,
    _LONG_REWRITING._replace(when=_early),
    _LARGER_MATRICES,
    _CLOSURE._replace(when=_without_threads),
    Attempt("algebras of 2 and 3 elements", FiniteModels((2, 3), Seconds(2)), _with_z3),
    Attempt(
        "eliminating the hypotheses, at length", Elimination(500, fuel_per_decision=300_000), _with_threads
    ),
    Attempt("algebras of 4 elements", FiniteModels((4,), Seconds(5)), _with_z3),
    Attempt("Z3 on the axioms", Axioms(Share(1 / 8)), _with_z3),
    Attempt("the right side's closure, at length", Closure(fuel=500_000), _of_pomsets),
    Attempt("more substitutions", Substitutions(tries=2000)),
    Attempt("algebras of 5 and 6 elements", FiniteModels((5, 6), Share(1 / 6)), _with_z3),
    Attempt("the conclusion alone", Truth()),
)

WITH_HYPOTHESES = (
    _QUICK_DECISION,
    _COUNTEREXAMPLE,
    Attempt("the right side's closure, briefly", Closure(fuel=5000), _with_threads),
    # A proof by rewriting alone has `kernel` evidence at once.
    Attempt("very short rewriting", Rewriting(depth=2, fuel=150, fuel_per_decision=300), _early_with_threads),
    _QUICK_ELIMINATION._replace(when=_early_with_threads),
    _CLOSURE._replace(when=_with_threads),
    _ELIMINATION._replace(when=_early_with_threads),
    _SHORT_REWRITING,
    _LONG_REWRITING._replace(when=_late),
    _UNDER_HYPOTHESES,
    *_SEARCHES,
)
WITH_TESTS = (_UNDER_HYPOTHESES, _SHORT_REWRITING, _LONG_REWRITING._replace(when=_late), *_SEARCHES)

# For `decide` in a written step, with the facts that are cited beside it.
FROM_FACTS = (
    _SHORT_REWRITING,
    _LONG_REWRITING._replace(when=_late),
    _UNDER_HYPOTHESES,
    *_OTHER_REWRITING,
    _LONG_REWRITING._replace(when=_early),
    _ELIMINATION._replace(when=_with_threads),
)
FROM_FACTS_WITH_TESTS = (_UNDER_HYPOTHESES, _SHORT_REWRITING, _LONG_REWRITING, *_OTHER_REWRITING)

# To say that a written step is false, and before `--engine z3` tries to prove.
REFUTING_PLAIN = (_COUNTEREXAMPLE,)
REFUTING_WITH_HYPOTHESES = (
    _COUNTEREXAMPLE,
    _CLOSURE._replace(when=_with_threads),
    Attempt("a few substitutions", Substitutions(tries=150)),
    _SMALL_MATRICES,
    _LARGER_MATRICES,
    _CLOSURE._replace(when=_without_threads),
    Attempt("small algebras", FiniteModels((2, 3, 4), Seconds(2)), _with_z3),
)

Z3_ALONE = (Attempt("Z3 on the axioms", Axioms(Share(0.9))),)

FOR_CONTRADICTION = (
    Attempt("rewriting", Rewriting(depth=3, fuel=3000)),
    Attempt("Z3 on the axioms", Axioms(Seconds(0.5)), _with_z3),
)

FOR_CONTRADICTION_WITH_TESTS = (_UNDER_HYPOTHESES,)
FOR_EMPTINESS = (_UNDER_HYPOTHESES, _SHORT_REWRITING, *_OTHER_REWRITING)


def refuting(job: Job, statement: Statement) -> Sequence[Attempt]:
    if not job.hypotheses:
        return REFUTING_PLAIN
    return () if job.decider.holds(job.expand.relation(statement)) else REFUTING_WITH_HYPOTHESES


def first_answer(
    attempts: Sequence[Attempt], question: Question, say: Callable[[str], None] = lambda _: None
) -> Derivation | Refuted | list[str]:
    """The answer of the first attempt that has one, or else a line for each on what stopped it.

    Before each attempt, `say` gets the account that stands if the worker is stopped during it.
    """
    account: list[str] = []
    for name, method, when in attempts:
        if when(question.job):
            say("\n".join([f"trying {name}", *account]))
            answer = method.run(question)
            if not isinstance(answer, Stopped):
                return answer
            account.append(f"tried {name}: {answer.why}")
    return account
