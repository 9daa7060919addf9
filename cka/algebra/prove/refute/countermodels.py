"""Counterexamples under hypotheses, where only a substitution or an algebra is one.

A substitution puts small terms, such as `0`, `x*` and `x<*>`, for the names, so that the hypotheses are proved and the
conclusion is refuted. An algebra comes from `matrices`, or from Z3 with 2 to 6 elements, and counts only once every
axiom has been evaluated in it.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product

from cka.algebra.derive.derivation import Fact
from cka.algebra.model.witnesses import AlgebraWitness, SubstitutionWitness
from cka.algebra.prove.job import Job
from cka.algebra.prove.refute.matrices import MatrixSearch
from cka.algebra.prove.refute.pomsets import refutation, written_side
from cka.algebra.semantics.algebras import Tables, broken_axiom, is_counterexample
from cka.core.boolean import is_literal
from cka.core.claims import Statement
from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.core.outcomes import Refuted
from cka.core.terms import ONE, ZERO, Op, Term, actions, add, show, star, substitute
from cka.kernel.axioms import Relation

_DIFFERENCE_FUEL = 10_000  # for the conclusion under one substitution
_MOST_SHOWN = 10  # elements of an algebra whose tables a message has
_MOST_OTHERS, _MOST_SIDES = 3, 4  # names, and sides of hypotheses, that a name's values are made from


def _sides(facts: Sequence[Fact]) -> list[Term]:
    return [side for fact in facts for side in (fact.conclusion.left, fact.conclusion.right)]


def _premises(job: Job, goal: Relation) -> list[Fact]:
    """All that an algebra must meet beyond the axioms."""
    return [*job.hypotheses, *job.facts.complements([goal, *(fact.conclusion for fact in job.hypotheses)])]


def _names(job: Job, goal: Relation) -> list[Term]:
    return actions(*_sides(_premises(job, goal)), goal.left, goal.right)


def substitutions(job: Job) -> Iterator[dict[Term, Term]]:
    """Small values for the names of the hypotheses, with the fewest names changed first."""
    sides = _sides(job.hypotheses)
    names = [name for name in actions(*sides) if not is_literal(name)]

    def values(name: Term) -> list[Term]:
        others = [other for other in names[:_MOST_OTHERS] if other is not name]
        grown = [add(name, side) for side in sides[:_MOST_SIDES] if side is not name]
        small = [ZERO, ONE, *others, star(name), add(ONE, name), *grown, star(add(*names))]
        threads = [] if job.has_tests else [star(name, Op.PSTAR), star(add(*names), Op.PSTAR)]
        return list(dict.fromkeys([*small, *threads]))

    for count in range(len(names) + 1):
        for changed in combinations(names, count):
            yield from (dict(zip(changed, each, strict=True)) for each in product(*map(values, changed)))


def by_substitution(job: Job, statement: Statement, values: dict[Term, Term]) -> Refuted | None:
    def instance(relation: Relation) -> Relation:
        return Relation(substitute(relation.left, values), substitute(relation.right, values), relation.exact)

    if not all(job.decider.holds(instance(fact.conclusion)) for fact in job.hypotheses):
        return None
    goal = job.expand.relation(statement)
    difference = job.decider.cheap_difference(conclusion := instance(goal), _DIFFERENCE_FUEL)
    if difference is None:
        return None
    message = refutation(difference, conclusion, statement, job.task.theory).message
    assignment = {
        str(name): str(values.get(name, name)) for name in _names(job, goal) if not is_literal(name)
    }
    changes = ", ".join(f"{name} := {value}" for name, value in values.items())
    lead = f"with {changes} the hypotheses hold" if values else "the hypotheses hold as they stand"
    witness = SubstitutionWitness(
        show(difference.pomset), written_side(difference.side, statement), assignment
    )
    return Refuted(witness, f"{lead}, but {message}")


def by_algebra(job: Job, statement: Statement, sizes: Sequence[int], seconds: float) -> Refuted | None:
    from cka.algebra.prove.smt import problem

    goal = job.expand.relation(statement)
    search = problem(job.theory, _premises(job, goal), [((), goal)], finite=True)
    for size in sizes:
        if model := search.finite_model(size, seconds):
            names = _names(job, goal)
            return in_algebra(job, statement, model.tables, {name: model.values[name] for name in names})
    return None


def by_matrices(job: Job, statement: Statement, states: int, fuel: Fuel) -> Refuted:
    """Searches until the fuel ends."""
    goal = job.expand.relation(statement)
    premises = [fact.conclusion for fact in _premises(job, goal)]
    model = MatrixSearch(premises, goal, job.theory, states, fuel).find()
    refuted = in_algebra(job, statement, model.tables, model.values)
    rows = ", ".join(f"{name} = {matrix}" for name, matrix in model.matrices.items())
    return refuted._replace(
        message=f"{refuted.message}\nits elements are Boolean matrices; row by row, {rows}"
    )


def in_algebra(job: Job, statement: Statement, tables: Tables, values: dict[Term, int]) -> Refuted:
    """The refutation by an algebra, once every axiom has been evaluated in it."""
    goal = job.expand.relation(statement)
    premises = [fact.conclusion for fact in _premises(job, goal)]
    if broken_axiom(tables, job.theory) or not is_counterexample(premises, goal, tables, values):
        raise InternalError(f"the algebra {tables} failed its re-check")
    size, assignment = len(tables["*"]), {str(name): value for name, value in values.items()}
    where = ", ".join(f"{name} = {value}" for name, value in assignment.items())
    lead = f"in this algebra of {size} elements, the hypotheses hold and the conclusion fails at {where}"
    lines = _table_lines(tables) if size <= _MOST_SHOWN else ["--json gives its tables"]
    return Refuted(AlgebraWitness(size, dict(tables), assignment), "\n".join([lead, *lines]))


def _table_lines(tables: Tables) -> Iterator[str]:
    elements = range(len(tables["*"]))

    def cells(row: Iterable[int]) -> str:
        return " ".join(map(str, row))

    binary = ("+", ".", "||")
    yield "   ".join(f"{symbol:>3} | {cells(elements)}" for symbol in binary) + "     x | * <*>"
    for x in elements:
        stars = f"     {x} | {tables['*'][x]}  {tables['<*>'][x]}"
        yield "   ".join(f"{x:>3} | {cells(tables[symbol][x])}" for symbol in binary) + stars
