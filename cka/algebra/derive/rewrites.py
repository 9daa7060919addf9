"""Cited facts as rewrite rules, in every direction and reading that a step may use them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import combinations, islice
from typing import NamedTuple

from cka.algebra.decide.budgets import Budget
from cka.algebra.derive.citing_tests import (
    are_complements,
    cited,
    literals_of,
    stated_premises,
    with_opposites,
)
from cka.algebra.derive.derivation import (
    Binding,
    Derivation,
    Fact,
    as_equation,
    as_order,
    chain,
    flip,
    grow,
    grows,
    instance,
)
from cka.algebra.derive.matching import solve, whole
from cka.algebra.derive.normalise import Normaliser
from cka.core.boolean import is_positive
from cka.core.fuel import Fuel
from cka.core.terms import ONE, ZERO, Op, Term, add, minus, node, operands, par, seq, subterms
from cka.core.terms.recursion import Nested, flattened
from cka.kernel.axioms import Relation

Prove = Callable[[Binding, Sequence[Derivation]], Derivation]
# The instances of a conditional rule are only a shortcut: its premises can also be proved where it is used.
_DISCHARGING, _MOST_INSTANCES = 2000, 12
_STRETCH = Budget(200, per_node=30)  # to normalise one short stretch; more means that it multiplies out
_MOST_THREAD_PAIRS = 5000  # all those of a hundred threads


class Rewrite(NamedTuple):
    """Patterns, and how to prove an instance of them from a binding and proofs of the premises."""

    left: Term
    right: Term
    exact: bool
    premises: tuple[Relation, ...]
    prove: Prove
    source: Fact | None = None
    fits: Callable[[Binding], bool] = lambda _: True  # whether these values, of some variables, are allowed
    implied: Callable[[Binding], Binding] = lambda _: {}  # values that others can take, given those that fit


def variables_of(*patterns: Term) -> list[Term]:
    return [sub for sub in subterms(*patterns) if sub.op == Op.WILDCARD]


def variable(name: str) -> Term:
    return node(Op.WILDCARD, (), f"?{name}")


def _instance(relation: Relation, binding: Binding) -> Relation:
    return Relation(instance(relation.left, binding), instance(relation.right, binding), relation.exact)


def is_ground(rule: Rewrite) -> bool:
    return not rule.premises and not (rule.left.ops | rule.right.ops) & Op.WILDCARD


def rule_of(fact: Fact, pins: Mapping[Term, Term] | None = None) -> Rewrite:
    """The fact as stated, with some of its variables pinned."""
    names = {name: variable(name.label) for name in fact.variables} | dict(pins or {})
    literals = literals_of(fact.variables)

    def values_at(binding: Binding) -> dict[Term, Term]:
        return {
            name: binding.get(value, value)
            for name, value in names.items()
            if value in binding or value.op != Op.WILDCARD
        }

    def prove(binding: Binding, premises: Sequence[Derivation]) -> Derivation:
        unused = {name: ONE if name in literals and is_positive(name) else ZERO for name in names}
        return cited(fact, unused | with_opposites(values_at(binding)), premises)

    def fits(binding: Binding) -> bool:
        return are_complements(values_at(binding))

    def implied(binding: Binding) -> Binding:
        values = with_opposites(values_at(binding))
        return {names[name]: values[name] for name in literals if name in values and name not in (pins or {})}

    premises = tuple(_instance(premise, names) for premise in stated_premises(fact))
    rule = Rewrite(*_instance(fact.conclusion, names), premises, prove, fact)
    return rule._replace(fits=fits, implied=implied) if literals else rule


def ground_instance(fact: Fact, pins: Mapping[Term, Term]) -> Derivation | None:
    """The fact with its other variables standing for themselves, unless it needs reasons for its premises."""
    if stated_premises(fact):
        return None
    return cited(fact, {name: name for name in fact.variables} | with_opposites(pins), ())


def _derived(
    rule: Rewrite, relation: Relation, adapt: Callable[[Derivation, Binding], Derivation]
) -> Rewrite:
    left, right, exact = relation
    return rule._replace(left=left, right=right, exact=exact, prove=lambda b, p: adapt(rule.prove(b, p), b))


def _flipped(rule: Rewrite) -> Rewrite:
    return _derived(rule, Relation(rule.right, rule.left, True), lambda proof, _: flip(proof))


def _readings(rule: Rewrite) -> Iterator[Rewrite]:
    """Equations both ways; `x + y = y` as `x <= y`, and the reverse."""
    yield rule
    yield from _summand_rules(rule)
    if not rule.exact:
        absorbed = Relation(add(rule.left, rule.right), rule.right, True)
        equation = _derived(rule, absorbed, lambda proof, _: as_equation(proof))
        yield from (equation, _flipped(equation))
        return
    yield _flipped(rule)
    yield from _summand_rules(_flipped(rule))
    for each in (rule, _flipped(rule)):
        if each.right is not ZERO and grows(each.right, each.left) and each.left is not each.right:
            lower = add(*minus(operands(each.left, Op.SUM), operands(each.right, Op.SUM)))
            if lower is not each.right and lower is not ZERO:
                yield _as_order(each, lower)


def _summand_rules(rule: Rewrite) -> Iterator[Rewrite]:
    """Adding summands is free, so `1 + x.x* = x*` also gives `x.x* <= x*` as one rewrite."""

    def adapt(summand: Term) -> Callable[[Derivation, Binding], Derivation]:
        return lambda proof, binding: chain(grow(instance(summand, binding), proof.left), proof)

    if rule.left.op == Op.SUM:
        for summand in rule.left.args:
            if not grows(summand, rule.right) and set(variables_of(rule.left)) <= set(
                variables_of(summand, rule.right)
            ):
                yield _derived(rule, Relation(summand, rule.right, False), adapt(summand))


def _as_order(rule: Rewrite, lower: Term) -> Rewrite:
    relation = Relation(lower, rule.right, False)
    return _derived(rule, relation, lambda proof, binding: as_order(proof, instance(lower, binding)))


def specialised(rule: Rewrite, values: Binding, proved: Sequence[Derivation] = ()) -> Rewrite:
    """The rule with some variables bound, and its first premises proved."""
    conclusion = _instance(Relation(rule.left, rule.right, rule.exact), values)
    premises = tuple(_instance(premise, values) for premise in rule.premises[len(proved) :])
    return Rewrite(
        *conclusion,
        premises,
        lambda b, p: rule.prove({**b, **values}, [*proved, *p]),
        rule.source,
        lambda b: rule.fits({**b, **values}),
        lambda b: rule.implied({**b, **values}),
    )


def _discharged(rule: Rewrite, ground: Sequence[Rewrite], fuel: Fuel) -> Nested[Rewrite]:
    """The instances of a conditional rule whose premises are all among the fixed facts."""
    if not rule.premises:
        yield rule
        return
    premise = rule.premises[0]
    for fact in ground:
        if fact.exact or not premise.exact:
            for values in solve([whole(premise.left, fact.left), whole(premise.right, fact.right)], {}, fuel):
                if rule.fits(values):
                    yield _discharged(specialised(rule, values, [fact.prove({}, ())]), ground, fuel)


def rewrite_rules(stated: Iterable[Rewrite]) -> list[Rewrite]:
    stated = list(stated)
    plain = [each for rule in stated if not rule.premises for each in _readings(rule)]
    ground = list(filter(is_ground, plain))
    conditional = [rule for rule in stated if rule.premises]
    instances: list[Rewrite] = []
    for rule in conditional:
        with Fuel(_DISCHARGING) as fuel:
            instances += islice(flattened(_discharged(rule, ground, fuel)), _MOST_INSTANCES)
    return _distinct([*plain, *(each for rule in (*instances, *conditional) for each in _readings(rule))])


def modulo(rules: Sequence[Rewrite], normalise: Normaliser, fuel: Fuel) -> list[Rewrite]:
    """The rules in normal form, also with up to two variables set to 1, so that they match normal terms."""
    found = []
    for rule in rules:
        names = variables_of(rule.left, rule.right)
        for units in (units for count in range(3) for units in combinations(names[:6], count)):
            special = specialised(rule, dict.fromkeys(units, ONE))
            before, after = normalise(special.left, fuel), normalise(special.right, fuel)
            if before.right is not after.right and special.fits({}):
                found.append(_normal_rule(special, before.right, after.right, normalise))
    return _distinct(found)


def _normal_rule(rule: Rewrite, left: Term, right: Term, normalise: Normaliser) -> Rewrite:
    def adapt(proof: Derivation, binding: Binding) -> Derivation:
        before = normalise.equate(instance(left, binding), proof.left)
        return chain(before, proof, normalise.equate(proof.right, instance(right, binding)))

    return _derived(rule, Relation(left, right, rule.exact), adapt)


def local_equations(left: Term, right: Term, normalise: Normaliser, fuel: Fuel) -> list[Rewrite]:
    """A rule for each two short stretches, one of each term, that have one normal form.

    With these, distribution inside many factors of a product does not multiply the product out.
    """

    def stretches(term: Term, other: Term) -> Iterator[Term]:
        common = set(subterms(other))
        for sub in subterms(term):
            odd = [arg for arg in sub.args if arg not in common]
            yield from odd if sub.op & (Op.SEQ | Op.PAR) else ()
            if sub.op == Op.SEQ and sub not in common:
                yield from (
                    seq(*sub.args[at : at + n]) for n in (2, 3) for at in range(len(sub.args) - n + 1)
                )
            elif sub.op == Op.PAR and sub not in common:
                yield from (par(*pair) for pair in islice(combinations(sub.args, 2), _MOST_THREAD_PAIRS))

    forms: list[dict[Term, list[Term]]] = [{}, {}]
    for side, terms in enumerate(((left, right), (right, left))):
        for stretch in dict.fromkeys(stretches(*terms)):
            fuel.burn(stretch.size)
            with Fuel(_STRETCH.given(stretch.size)) as little:
                forms[side].setdefault(normalise(stretch, little).right, []).append(stretch)
    return [
        rule_from(normalise.equate(one, other))
        for form, ones in forms[0].items()
        for one in ones[:4]
        for other in forms[1].get(form, [])[:4]
        if one is not other
    ]


def rule_from(proof: Derivation) -> Rewrite:
    return Rewrite(*proof.relation, (), lambda _binding, _premises: proof)


def _distinct(rules: Iterable[Rewrite]) -> list[Rewrite]:
    found: dict[object, Rewrite] = {}
    for rule in rules:
        if rule.left is not rule.right:
            found.setdefault(rule[:4], rule)
    return list(found.values())


_ANY = variable("any")
ZERO_IS_LEAST = Rewrite(ZERO, _ANY, False, (), lambda binding, _: grow(ZERO, binding[_ANY]))
