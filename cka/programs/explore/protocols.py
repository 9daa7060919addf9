"""The way in for `follows` and `never blocks` on plain actions. It picks the lowered form, or the `Network` of `queries`.

The network reads threads as their words, while lowered threads choose which of them does an action. Both have the same
runs, which is all that `follows` sees. And after any run, a lowered state has no more futures than the network's. So if the
lowered form never blocks, the network never does, while a run that is blocked there is only a suspect.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress

from cka.algebra.semantics.theories import has_only_words
from cka.core.claims import Options
from cka.core.errors import InputError
from cka.core.outcomes import Notify, Outcome, Unknown
from cka.core.products import Part, Product, product_in, product_of
from cka.core.terms import Op, Term, postorder
from cka.kernel.axioms import Theory
from cka.programs.explore import choosing
from cka.programs.explore.checking import passed
from cka.programs.explore.engines import Coverage, OverBudget, Progress
from cka.programs.explore.explain.program_vacuity import coverage_warnings
from cka.programs.explore.lowered_follows import settle_follows
from cka.programs.explore.lowering import lower
from cka.programs.explore.queries import settle_automaton
from cka.programs.model.claims import AutomatonClaim, Follows, NeverBlocks
from cka.programs.model.program import Program

# The network's reduction is the quicker one, so it goes first: for so many states, and so many for each subterm.
NETWORK_STATES = 20_000, 10
_MOST_TWINS = (
    5  # equal threads. Only the network takes states that swap them as one, which saves up to n! times
)
_MOST_BRANCHES = (
    6  # of a resource. The lowering lists all its states and steps, and the network only those that it meets
)
_FORKS = Op.PAR | Op.PPOWER | Op.PRODUCT


class NeedsWords(Exception):
    """The lowered form cannot settle the claim. The message says why."""


def settle_protocol(
    claim: AutomatonClaim, theory: Theory, options: Options, notify: Notify, expand: Callable[[Term], Term]
) -> Outcome:
    term, is_forced = claim.protocol.term, options.engine in ("compiled", "z3")

    def progress() -> Progress:
        return Progress(str(term), notify, options)

    is_free = not is_forced and options.engine != "native"
    if not is_forced and (_has_many_twins(term) or _has_wide_resource(term)):
        return settle_automaton(claim, theory, progress(), expand)
    try:
        product = _product_to_lower(claim)
        if isinstance(claim.query, NeverBlocks) and is_free and not _has_inner_forks(product):
            short = progress()
            short.budget = NETWORK_STATES[0] + NETWORK_STATES[1] * term.size
            with suppress(OverBudget):
                return settle_automaton(claim, theory, short, expand)
        program, query = lowered_protocol(claim, theory, expand)
    except NeedsWords as why:
        if is_forced:
            return Unknown("incomplete", f"--engine {options.engine} cannot take this claim: {why}")
        return settle_automaton(claim, theory, progress(), expand)
    if isinstance(query, Follows):
        return settle_follows(program, query, product, theory, progress())
    answer = choosing.search(program, query, theory, progress())
    if isinstance(answer, Unknown):
        return answer if is_forced else settle_automaton(claim, theory, progress(), expand)
    found, method = answer
    if isinstance(found, Coverage):
        return passed(found, method, coverage_warnings(program, query, found))
    moves = (program.moves[number] for each in found.run.transitions for number in each.moves)
    suspect = [party.action for move in moves for party in move.parties if party.action]
    return settle_automaton(claim, theory, progress(), expand, suspect)


def lowered_protocol(
    claim: AutomatonClaim, theory: Theory, expand: Callable[[Term], Term]
) -> tuple[Program, Follows | NeverBlocks]:
    """Raises `NeedsWords`."""
    _product_to_lower(claim)
    written, query = claim
    try:
        if isinstance(query, Follows):
            return lower(written, with_steps=not has_only_words(theory)), Follows(expand(query.term))
        return lower(written, with_steps=True), query
    except InputError as error:
        raise NeedsWords(error.message) from None


def _product_to_lower(claim: AutomatonClaim) -> Product:
    row = product_in(claim.protocol.term.args[0])
    if row is None:
        raise NeedsWords("a written automaton is searched as it stands")
    if isinstance(claim.query, NeverBlocks):
        for resource in _resources(row):
            if resource.term.ops & _FORKS:
                raise NeedsWords(
                    f"in `{resource.name}`, a step may leave fewer futures than its actions do in turn"
                )
    return product_of(row)


def _subterms(term: Term) -> Iterator[Term]:
    return postorder([term], lambda each: each.args)


def _resources(protocol: Term) -> Iterator[Part]:
    products = (product_of(each) for each in _subterms(protocol) if each.op == Op.PRODUCT)
    return (resource for each in products for resource in each.resources)


def _has_wide_resource(protocol: Term) -> bool:
    def branches(term: Term) -> int:
        return int(term.label) if term.op == Op.PPOWER else len(term.args) if term.op == Op.PAR else 0

    written = (each.term for each in _resources(protocol))
    return any(sum(map(branches, _subterms(each))) > _MOST_BRANCHES for each in written)


def _has_inner_forks(product: Product) -> bool:
    """The network would build each as one automaton."""
    return any(thread.term.ops & _FORKS for thread in product.threads)


def _has_many_twins(protocol: Term) -> bool:
    def twins(term: Term) -> int:
        if term.op == Op.PPOWER:
            return int(term.label)
        parts = [each.term for each in product_of(term).threads] if term.op == Op.PRODUCT else term.args
        return max(Counter(parts).values(), default=0) if term.op in (Op.PAR, Op.PRODUCT) else 0

    return any(twins(each) > _MOST_TWINS for each in _subterms(protocol))
