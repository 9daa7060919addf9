"""Counterexamples to a statement. Under hypotheses, only a substitution or an algebra is one."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import combinations, islice, product

from cka.decide import Gap, Undecided, find_gap
from cka.kernel.axioms import Relation
from cka.model.claims import Statement
from cka.model.errors import InternalError
from cka.model.fuel import Fuel
from cka.model.results import Outcome
from cka.prover.job import Job
from cka.prover.witnesses import pomset_witness, refuted
from cka.semantics.algebras import Tables, broken_axiom, is_counterexample
from cka.terms import ONE, ZERO, Term, actions, add, star, substitute


def _cheap_gap(job: Job, relation: Relation, effort: int) -> Gap | None:
    with Fuel(effort) as fuel, suppress(Undecided):
        return find_gap(relation, job.theory, fuel)
    return None


def quick_refutation(job: Job, statement: Statement, gap: Gap | None = None) -> Outcome | None:
    relation = job.expand.relation(statement)
    if job.hypotheses:
        if job.holds(relation):
            return None
        return by_substitution(job, statement, 150) or by_algebra(job, statement, (2, 3, 4), 2)
    size = min(relation.left.size + relation.right.size, 500_000)
    gap = gap or _cheap_gap(job, relation, 100_000 + 50 * size)
    return refuted(*pomset_witness(gap, relation, statement, job.theory)) if gap else None


def _names(job: Job, goal: Relation) -> list[Term]:
    return actions(*(side for fact in job.hypotheses for side in fact.conclusion[:2]), *goal[:2])


def _substitutions(job: Job) -> Iterator[dict[Term, Term]]:
    """Small values for the names of the hypotheses, with the fewest names changed first."""
    sides = [side for fact in job.hypotheses for side in fact.conclusion[:2]]
    names = actions(*sides)

    def values(name: Term) -> list[Term]:
        others = [other for other in names[:3] if other is not name]
        grown = [add(name, side) for side in sides[:4] if side is not name]
        return list(
            dict.fromkeys([ZERO, ONE, *others, star(name), add(ONE, name), *grown, star(add(*names))])
        )

    for count in range(len(names) + 1):
        for changed in combinations(names, count):
            yield from (dict(zip(changed, each, strict=True)) for each in product(*map(values, changed)))


def by_substitution(job: Job, statement: Statement, tries: int) -> Outcome | None:
    goal = job.expand.relation(statement)
    for values in islice(_substitutions(job), tries):
        *premises, conclusion = (
            Relation(substitute(left, values), substitute(right, values), exact)
            for left, right, exact in (*(fact.conclusion for fact in job.hypotheses), goal)
        )
        if all(map(job.holds, premises)) and (gap := _cheap_gap(job, conclusion, 10_000)):
            witness, message = pomset_witness(gap, conclusion, statement, job.theory)
            assignment = {name.label: str(values.get(name, name)) for name in _names(job, goal)}
            changes = ", ".join(f"{name} := {value}" for name, value in values.items())
            lead = f"with {changes} the hypotheses hold" if values else "the hypotheses hold as they stand"
            return refuted(
                witness | {"kind": "substitution", "assignment": assignment}, f"{lead}, but {message}"
            )
    return None


def by_algebra(job: Job, statement: Statement, sizes: tuple[int, ...], seconds: float) -> Outcome | None:
    if job.options.engine == "native":
        return None
    from cka.prover.smt import problem

    goal = job.expand.relation(statement)
    search = problem(job.theory, job.hypotheses, [((), goal)], finite=True)
    for size in sizes:
        if model := search.finite_model(size, seconds):
            values = {name: model.values[name] for name in _names(job, goal)}
            premises = [fact.conclusion for fact in job.hypotheses]
            if broken_axiom(model.tables, job.theory) or not is_counterexample(
                premises, goal, model.tables, values
            ):
                raise InternalError(f"the algebra {model.tables} failed its re-check")
            assignment = {name.label: value for name, value in values.items()}
            witness = {"kind": "algebra", "size": size, "tables": model.tables, "assignment": assignment}
            where = ", ".join(f"{name} = {value}" for name, value in assignment.items())
            lead = (
                f"in this algebra of {size} elements, the hypotheses hold and the conclusion fails at {where}"
            )
            return refuted(witness, "\n".join([lead, *_table_lines(model.tables)]))
    return None


def _table_lines(tables: Tables) -> Iterator[str]:
    elements = range(len(tables["*"]))

    def cells(row: Iterable[int]) -> str:
        return " ".join(map(str, row))

    binary = ("+", ".", "||")
    yield "   ".join(f"{symbol:>3} | {cells(elements)}" for symbol in binary) + "     x | * <*>"
    for x in elements:
        stars = f"     {x} | {tables['*'][x]}  {tables['<*>'][x]}"
        yield "   ".join(f"{x:>3} | {cells(tables[symbol][x])}" for symbol in binary) + stars
