"""Refinement in every context: the theory `shared`.

The model compares two terms as wholes, at a cost that is exponential in their threads. But every operator is monotone,
and the laws of `cka` hold. So a claim is first tried with its commands read as plain actions, and then on just the
parts in which its sides differ. Both can only prove.

The model takes no `<*>`. A few threads are below `x<*>`, and every word of the commands of x is above it, which settles
some claims each way.
"""

from collections.abc import Callable, Sequence
from difflib import SequenceMatcher

from cka.algebra.automata.simplify import choice, loop, product, simplify
from cka.algebra.decide import find_difference as find_pomset
from cka.algebra.decide.answers import TraceDifference, Undecided, either_way
from cka.core.fuel import Fuel
from cka.core.refinement import MissingTrace, TraceModel
from cka.core.terms import Op, Term, actions, alphabet, flat, fold, minus, rebuild
from cka.core.terms.contexts import peel
from cka.core.terms.recursion import Asking, Walk, answer
from cka.kernel.axioms import Relation

_LAWS_FUEL = 20_000
_PARALLEL_STAR_FUEL = 300_000  # for each approximation
_MOST_THREADS = 3  # that stand for a `<*>`
_MOST_PAIRED = 100  # operands, since pairing them is quadratic
_MOST_ALIGNED = 2000  # factors, likewise

_Pair = tuple[Term, Term]


def find_difference(relation: Relation, model: TraceModel, fuel: Fuel) -> TraceDifference | None:
    """None if the relation holds. Raises `Undecided` if that is not known, which takes a `<*>`."""
    left, right = (flat(simplify(side)) for side in relation[:2])
    extra = either_way(Relation(left, right, relation.exact), _Refinement(model, fuel).missing)
    return TraceDifference(*extra) if extra else None


class _Refinement:
    def __init__(self, model: TraceModel, fuel: Fuel) -> None:
        self._model = model
        self._fuel = fuel
        self._holds: dict[_Pair, bool] = {}

    def missing(self, lower: Term, upper: Term) -> MissingTrace | None:
        if answer(self._follows_from_parts(lower, upper), self._is_proved, self._holds):
            return None
        if not _has_parallel_star(lower, upper):
            return self._model.missing_trace(lower, upper, self._fuel)
        if self._by_approximation(lower, upper):
            return None
        for count in range(1, _MOST_THREADS + 1):
            with self._fuel.share(_PARALLEL_STAR_FUEL) as fuel:
                if trace := self._model.missing_trace(_few_threads(lower, count), _any_word(upper), fuel):
                    return trace
        raise Undecided(
            "no procedure decides `<*>` in `shared`, and a few threads in its place did not settle this"
        )

    def _is_proved(self, pair: _Pair) -> Walk[_Pair, bool]:
        if (yield from self._follows_from_parts(*pair)):
            return True
        if _has_parallel_star(*pair):
            return self._by_approximation(*pair)
        return self._model.missing_trace(*pair, self._fuel) is None

    def _by_approximation(self, lower: Term, upper: Term) -> bool:
        for count in range(1, _MOST_THREADS + 1):
            with self._fuel.share(_PARALLEL_STAR_FUEL) as fuel:
                if self._model.missing_trace(_any_word(lower), _few_threads(upper, count), fuel) is None:
                    return True
        return False

    def _by_laws(self, lower: Term, upper: Term) -> bool:
        """Without `||`, the model is as quick."""
        if not (lower.ops | upper.ops) & Op.PARALLEL or not alphabet(lower) <= alphabet(upper):
            return False
        with self._fuel.share(
            _PARALLEL_STAR_FUEL if _has_parallel_star(lower, upper) else _LAWS_FUEL
        ) as fuel:
            try:
                return find_pomset(Relation(lower, upper, False), "cka", fuel) is None
            except Undecided:
                pass
        return False

    def _follows_from_parts(self, lower: Term, upper: Term) -> Asking[_Pair, bool, bool]:
        """Every pair that it asks about is smaller than this one."""
        self._fuel.burn()
        if lower is upper or self._by_laws(lower, upper):
            return True
        in_closed_term = upper.op == Op.PSTAR and lower.op & (Op.LISTS | Op.STARS)  # under every operator
        if in_closed_term and (yield from _all([(part, upper) for part in lower.args])):
            return True
        if layers := list(peel(lower, upper)):
            innermost, outermost = layers[-1], layers[0]
            return (yield innermost.left, innermost.right) or (yield outermost.left, outermost.right)
        if lower.op == upper.op == Op.SEQ:
            return (yield from _in_sequence(lower.args, upper.args))
        if lower.op == upper.op == Op.PAR:
            return (yield from _thread_by_thread(lower.args, upper.args))
        if lower.op == upper.op == Op.SUM:
            return (yield from _summand_by_summand(lower.args, upper.args))
        return False


def _all(pairs: Sequence[_Pair]) -> Asking[_Pair, bool, bool]:
    for pair in pairs:
        if not (yield pair):
            return False
    return True


def _in_sequence(lower: Sequence[Term], upper: Sequence[Term]) -> Asking[_Pair, bool, bool]:
    """Factor by factor, or else each stretch that differs, with a common factor on either side of it."""
    if len(lower) == len(upper) and (yield from _all(list(zip(lower, upper, strict=True)))):
        return True
    if len(lower) + len(upper) > _MOST_ALIGNED:
        return False
    groups = list(SequenceMatcher(None, lower, upper, autojunk=False).get_grouped_opcodes(1))
    stretches = [
        (product(Op.SEQ, list(lower[first[1] : last[2]])), product(Op.SEQ, list(upper[first[3] : last[4]])))
        for first, last in ((group[0], group[-1]) for group in groups)
    ]
    return len(stretches) > 1 and (yield from _all(stretches))


def _thread_by_thread(lower: Sequence[Term], upper: Sequence[Term]) -> Asking[_Pair, bool, bool]:
    if len(lower) != len(upper) or len(lower) > _MOST_PAIRED:
        return False
    unused = list(upper)
    for thread in lower:
        if (partner := (yield from _first_above(thread, unused))) is None:
            return False
        unused.remove(partner)
    return True


def _summand_by_summand(lower: Sequence[Term], upper: Sequence[Term]) -> Asking[_Pair, bool, bool]:
    if max(len(lower), len(upper)) > _MOST_PAIRED:
        return False
    for summand in minus(lower, upper):
        if (yield from _first_above(summand, upper)) is None:
            return False
    return True


def _first_above(term: Term, candidates: Sequence[Term]) -> Asking[_Pair, bool, Term | None]:
    """Those that share the most with it are tried first."""
    for each in sorted(candidates, key=lambda other: -len(alphabet(term) & alphabet(other))):
        if (yield term, each):
            return each
    return None


def _has_parallel_star(*terms: Term) -> bool:
    return any(term.ops & Op.PSTAR for term in terms)


def _replacing_parallel_stars(term: Term, instead: Callable[[Term], Term]) -> Term:
    return simplify(
        fold(term, lambda sub, parts: instead(parts[0]) if sub.op == Op.PSTAR else rebuild(sub, parts))
    )


def _few_threads(term: Term, count: int) -> Term:
    """A term below this one, without `<*>`."""
    return _replacing_parallel_stars(term, lambda body: product(Op.PAR, [loop(body, Op.STAR)] * count))


def _any_word(term: Term) -> Term:
    """A term above this one, without `<*>`."""
    return _replacing_parallel_stars(term, lambda body: loop(choice(list(actions(body))), Op.STAR))
