"""Whether a word of steps is a run of an automaton, and whether it can be completed, straight from the definitions."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import product

from cka.algebra.semantics.membership import Language
from cka.core.products import Product
from cka.core.step_graphs import Step, StepGraph
from cka.core.terms import ONE, Op, Term, actions, compose, flat, group, operands, sort_key
from cka.programs.model.letters import STOP, Turn, visible

# What remains of each thread, and all that may remain of each resource.
_Remainder = tuple[tuple[Term, ...], tuple[frozenset[Term], ...]]


def restricted(run: Sequence[Step], kept: frozenset[Term] | None = None) -> Term:
    """The run as a pomset, with only these actions."""
    steps = [[action for action in step if kept is None or action in kept] for step in run]
    return compose(Op.SEQ, [compose(Op.PAR, step) for step in steps])


def _threads(protocol: Product) -> Language:
    return Language(group(Op.PAR, [each.term for each in protocol.threads]), "cka")


def _read_by(number: int, run: Sequence[Turn]) -> Term:
    return restricted([turn.resources.get(number, ()) for turn in run])


def is_run(run: Sequence[Turn], protocol: Product) -> bool:
    """The parts are spelt in letters, with no 0, so whatever a part can perform begins one of its words."""
    return _threads(protocol).begins_word(restricted([turn.threads for turn in run])) and all(
        Language(each.term, "cka").begins_word(_read_by(number, run))
        and all(
            visible(turn.resources.get(number, ()))
            == tuple(action for action in visible(turn.threads) if action in each.actions)
            for turn in run
        )
        for number, each in enumerate(protocol.resources)
    )


def can_be_completed(run: Sequence[Turn], protocol: Product) -> bool:
    """It tries every way to go on by single letters, since any step can be taken one action at a time."""
    resources = protocol.resources

    @cache
    def offers(term: Term) -> dict[Term, list[Term]]:
        language = Language(term, "cka")
        letters = (each for each in actions(term) if each is not STOP and len(visible([each])) <= 1)
        return {letter: rests for letter in letters if (rests := language.rests_after(letter))}

    @cache
    def answers(terms: frozenset[Term], step: Step) -> list[frozenset[Term]]:
        """What may remain of a resource after each letter for this step."""
        letters = {letter for term in terms for letter in offers(term) if visible([letter]) == step}
        return [frozenset(rest for term in terms for rest in offers(term).get(each, ())) for each in letters]

    def following(remainder: _Remainder) -> Iterable[_Remainder]:
        threads, allowed = remainder
        for at, terms in enumerate(allowed):
            for rest_of_resource in answers(terms, ()):
                yield threads, (*allowed[:at], rest_of_resource, *allowed[at + 1 :])
        for at, thread in enumerate(threads):
            for letter, rests in offers(thread).items():
                step = visible([letter])
                options = [
                    [terms] if resource.actions.isdisjoint(step) else answers(terms, step)
                    for resource, terms in zip(resources, allowed, strict=True)
                ]
                for after, rest in product(product(*options), rests):
                    yield _as_threads([*threads[:at], rest, *threads[at + 1 :]]), after

    allowed = tuple(
        frozenset(Language(each.term, "cka").rests_after(_read_by(number, run)))
        for number, each in enumerate(resources)
    )
    rests = _threads(protocol).rests_after(restricted([turn.threads for turn in run]))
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
