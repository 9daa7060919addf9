"""What is tried on a statement, in which order and with which budgets.

In each table proving and refuting take turns, the cheapest first. Z3 comes late, since it may overstay its time.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from cka.derive.derivation import Derivation
from cka.model.claims import Engine, Statement
from cka.model.outcomes import Refuted
from cka.prover.job import Job
from cka.prover.methods import (
    Axioms,
    Counterexample,
    Decide,
    FiniteModels,
    Method,
    Rewriting,
    Seconds,
    Share,
    Stopped,
    Substitutions,
    Truth,
)

_WITH_Z3: tuple[Engine, ...] = ("auto", "z3")


class Attempt(NamedTuple):
    name: str
    method: Method
    engines: tuple[Engine, ...] = ("auto", "z3", "native")  # under which it is made


PLAIN = (Attempt("the decision procedure", Decide()),)

WITH_HYPOTHESES = (
    Attempt("a glance at the conclusion alone", Truth(fuel=50_000)),
    Attempt("short rewriting", Rewriting(depth=2, fuel=10_000)),
    Attempt("a few substitutions", Substitutions(tries=200)),
    Attempt("algebras of 2 and 3 elements", FiniteModels((2, 3), Seconds(2)), _WITH_Z3),
    Attempt("long rewriting", Rewriting(depth=6, fuel=50_000)),
    Attempt("algebras of 4 elements", FiniteModels((4,), Seconds(5)), _WITH_Z3),
    Attempt("Z3 on the axioms", Axioms(Share(1 / 8)), _WITH_Z3),
    Attempt("more substitutions", Substitutions(tries=2000)),
    Attempt("algebras of 5 and 6 elements", FiniteModels((5, 6), Share(1 / 6)), _WITH_Z3),
    Attempt("the conclusion alone", Truth()),
)

# To say that a written step is false, and before `--engine z3` tries to prove.
REFUTING_PLAIN = (Attempt("a search for a counterexample", Counterexample(fuel=100_000, fuel_per_node=50)),)
REFUTING_WITH_HYPOTHESES = (
    Attempt("a few substitutions", Substitutions(tries=150)),
    Attempt("small algebras", FiniteModels((2, 3, 4), Seconds(2)), _WITH_Z3),
)

Z3_ALONE = (Attempt("Z3 on the axioms", Axioms(Share(0.9))),)

FOR_CONTRADICTION = (
    Attempt("rewriting", Rewriting(depth=3, fuel=3000)),
    Attempt("Z3 on the axioms", Axioms(Seconds(0.5)), _WITH_Z3),
)


def refuting(job: Job, statement: Statement) -> Sequence[Attempt]:
    if not job.hypotheses:
        return REFUTING_PLAIN
    return () if job.decider.holds(job.expand.relation(statement)) else REFUTING_WITH_HYPOTHESES


def first_answer(
    attempts: Sequence[Attempt], job: Job, statement: Statement, say: Callable[[str], None] = lambda _: None
) -> Derivation | Refuted | list[str]:
    """The answer of the first attempt that has one, or else a line for each on what stopped it.

    Before each attempt, `say` gets the account that stands if the worker is stopped during it.
    """
    account: list[str] = []
    for name, method, engines in attempts:
        if job.options.engine in engines:
            say("\n".join([f"trying {name}", *account]))
            answer = method.run(job, statement)
            if not isinstance(answer, Stopped):
                return answer
            account.append(f"tried {name}: {answer.why}")
    return account
