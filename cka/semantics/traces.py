"""Whether a word of steps is a run of an automaton, and whether it can be completed, straight from the definitions."""

from collections.abc import Iterable, Sequence
from functools import cache

from cka.model.products import Product
from cka.model.step_graphs import Step, StepGraph
from cka.semantics.membership import Language
from cka.terms import ONE, Op, Term, actions, compose, flat, group, operands, sort_key

# What remains of each thread, and all that may remain of each resource.
_Remainder = tuple[tuple[Term, ...], tuple[frozenset[Term], ...]]


def restricted(run: Sequence[Step], kept: frozenset[Term] | None = None) -> Term:
    """The run as a pomset, with only these actions."""
    steps = [[action for action in step if kept is None or action in kept] for step in run]
    return compose(Op.SEQ, [compose(Op.PAR, step) for step in steps])


def _threads(protocol: Product) -> Language:
    return Language(group(Op.PAR, [each.term for each in protocol.threads]), "cka")


def is_run(run: Sequence[Step], protocol: Product) -> bool:
    return _threads(protocol).begins_word(restricted(run)) and all(
        Language(each.term, "cka").begins_word(restricted(run, each.actions)) for each in protocol.resources
    )


def can_be_completed(run: Sequence[Step], protocol: Product) -> bool:
    """It tries every way to go on by single actions, since any step can be taken one action at a time."""
    resources = protocol.resources

    @cache
    def offers(term: Term) -> dict[Term, list[Term]]:
        language = Language(term, "cka")
        return {action: rests for action in actions(term) if (rests := language.rests_after(action))}

    def following(remainder: _Remainder) -> Iterable[_Remainder]:
        threads, allowed = remainder
        for at, thread in enumerate(threads):
            for action, rests in offers(thread).items():
                after = tuple(
                    frozenset(rest for term in terms for rest in offers(term).get(action, ()))
                    if action in resource.actions
                    else terms
                    for resource, terms in zip(resources, allowed, strict=True)
                )
                for rest in rests if all(after) else ():
                    yield _as_threads([*threads[:at], rest, *threads[at + 1 :]]), after

    allowed = tuple(
        frozenset(Language(each.term, "cka").rests_after(restricted(run, each.actions))) for each in resources
    )
    rests = _threads(protocol).rests_after(restricted(run))
    pending: list[_Remainder] = [(_as_threads([rest]), allowed) for rest in rests]
    seen = set(pending)
    while pending:
        threads, allowed = remainder = pending.pop()
        if all(each.nullable for each in threads) and all(any(t.nullable for t in each) for each in allowed):
            return True
        new = set(following(remainder)) - seen
        seen |= new
        pending += new
    return False


def _as_threads(terms: Iterable[Term]) -> tuple[Term, ...]:
    threads = [thread for term in terms for thread in operands(flat(term), Op.PAR) if thread is not ONE]
    return tuple(sorted(threads, key=sort_key))


def ends_of_paths(run: Sequence[Step], graph: StepGraph, then_anything: bool = False) -> set[int]:
    """The states at which the paths that spell the word end, or with `then_anything` all that these lead to."""
    reached = {(graph.start, 0)}
    pending = list(reached)
    for state, done in pending:
        for step, target in graph.edges[state]:
            if not step or (then_anything and done == len(run)):
                following = (target, done)
            elif done < len(run) and step == run[done]:
                following = (target, done + 1)
            else:
                continue
            if following not in reached:
                reached.add(following)
                pending.append(following)
    return {state for state, done in reached if done == len(run)}
