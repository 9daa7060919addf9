"""The search for proofs that a machine halts, by weights that depend on place. `semantics.place_values` checks them.

With a large base, such weights order tapes as a dictionary does, read from one end or the other: a counter falls
in that order, and so does a tape that is being sorted. The base is fixed, so the conditions on weights are linear.
Dropping a move never hurts, so each round takes the first measure that it finds for each part of the graph.

This proves sorters that swap neighbours, counters, and unary multiplication and division. It cannot prove a
machine that halts only because distant parts of the tape have equal lengths, or for a reason of arithmetic. A
large alphabet may give too many summaries.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.machines.every_input.cyclic_parts import cyclic_parts
from cka.machines.model.machines import Machine
from cka.machines.model.word_sets import WordSet
from cka.machines.semantics.invariants.place_values import Measure, Round, why_not_halting
from cka.machines.semantics.invariants.stack_summaries import Graph, Move, Precision
from cka.machines.semantics.program import one_column_program
from cka_encodings.linear import decreasing

_FUEL_A_PRECISION = (40_000, 200_000)  # first a little for each, as a higher precision is often the cheaper
_FUEL_IN_ALL = 800_000
_MOST_SEPARATORS = 4
_MOST_FORMS = 2500
_PLAIN = Fraction(1)
Form = tuple[tuple[int, int], ...]  # unknowns, by number, with their coefficients


def halts(machine: Machine, words: WordSet, fuel: Fuel) -> str | None:
    """How it was shown that every run halts on each of the words, or None."""
    with fuel.share(_FUEL_IN_ALL) as budget:
        for amount, precision in product(_FUEL_A_PRECISION, _precisions(machine, words)):
            if found := finding(machine, words, precision, budget.share(amount)):
                graph, rounds = found
                if reason := why_not_halting(graph, rounds, fuel):
                    raise InternalError(f"weights by place were rejected: {reason}")
                return _sentence(graph, rounds)
    return None


def _precisions(machine: Machine, words: WordSet) -> list[Precision]:
    """Symbols that no input has are mostly markers, so they are the first landmarks to try."""
    alphabet = words.alphabet
    inputs, nothing = frozenset(one_column_program(machine).symbols_of(alphabet)), frozenset[int]()
    separators = alphabet[::-1][:_MOST_SEPARATORS] if machine.classical else ""
    return [
        *(Precision(0, None), Precision(1, None), Precision(0, inputs)),
        *(Precision(0, None, char) for char in separators),
        *(Precision(0, nothing), Precision(1, inputs), Precision(2, None)),
        *(Precision(1, None, char) for char in separators),
        *(Precision(1, nothing), Precision(3, None)),
    ]


def finding(
    machine: Machine, words: WordSet, precision: Precision, fuel: Fuel
) -> tuple[Graph, list[Round]] | None:
    with fuel:
        graph = Graph(one_column_program(machine), words, precision, fuel)
        rounds = _rounds(graph, Fraction(2 * len(machine.symbols) ** machine.rows), fuel)
        return None if rounds is None else (graph, rounds)
    return None


def _sentence(graph: Graph, rounds: Sequence[Round]) -> str:
    by_place = any(measure.base != _PLAIN for each in rounds for measure in each.measures.values())
    how = "weights that depend on place, like the digits of a number," if by_place else "weights on the cells"
    count = f"{len(rounds)} round{'' if len(rounds) == 1 else 's'}"
    return f"{how} show in {count} that no run goes on for ever among {len(graph.contexts)} summaries of the tape"


class _Unknowns(NamedTuple):
    """The number of the unknown that is the weight of each context and of each link."""

    contexts: list[int]
    links: list[int]

    def form(self, move: Move, base: Fraction) -> Form:
        """What the move gains."""
        new, old = (base**move.shift).as_integer_ratio()
        factors = Counter({self.contexts[move.target]: new})
        factors[self.contexts[move.source]] -= old
        if move.pushed is not None:
            factors[self.links[move.pushed]] += old
        if move.popped is not None:
            factors[self.links[move.popped]] -= new
        return tuple(factors.items())


def _weight_sharings(graph: Graph) -> list[_Unknowns]:
    """Weights that see little of a summary make a far smaller problem, and often do."""

    def shared(contexts: Sequence[Hashable], links: Sequence[Hashable]) -> _Unknowns:
        numbers = {key: number for number, key in enumerate(dict.fromkeys([*contexts, *links]))}
        return _Unknowns([numbers[key] for key in contexts], [numbers[key] for key in links])

    return [
        shared(
            [(each.state, each.cell, each.unread) for each in graph.contexts],
            [(each.side, each.cell) for each in graph.links],
        ),
        shared(
            [(each.state, each.cell, each.left[:2], each.right[:2], each.unread) for each in graph.contexts],
            [(each.side, each.cell, each.below[:2]) for each in graph.links],
        ),
        shared(list(graph.contexts), list(graph.links)),
    ]


def _rounds(graph: Graph, base: Fraction, fuel: Fuel) -> list[Round] | None:
    moves, rounds, sharings = list(graph.moves), list[Round](), _weight_sharings(graph)
    on_input = {number for context, number in graph.contexts.items() if context.cell.zone is not None}
    while moves:
        fuel.burn(len(moves))
        levels, parts = cyclic_parts(moves)
        moves, measures = [], {}
        for level, part in parts.items():
            found = _using_up(part) or next(_solved(part, on_input, sharings, base, fuel), None)
            if found is None:
                return None
            measures[level], kept = found
            moves += kept
        rounds.append(Round(levels, measures))
    return rounds


def _using_up(part: list[Move]) -> tuple[Measure, list[Move]] | None:
    """Links that are popped and never pushed run out, which takes no solver to see."""
    pushed = {move.pushed for move in part}
    spent = {move.popped: 1 for move in part if move.popped is not None and move.popped not in pushed}
    return (
        (Measure(_PLAIN, {}, spent), [move for move in part if move.popped not in spent]) if spent else None
    )


def _solved(
    part: list[Move], on_input: set[int], sharings: list[_Unknowns], large: Fraction, fuel: Fuel
) -> Iterator[tuple[Measure, list[Move]]]:
    """Measures under which no move gains and some can be dropped, each with the moves that remain."""
    growing = {move.shift for move in part if move.popped is None}
    for unknowns in sharings:
        for base in (_PLAIN, large, 1 / large):
            fuel.burn(len(part))
            is_bounded = all(base**shift >= 1 for shift in growing)
            forms = {move: unknowns.form(move, base) for move in part}
            droppable = {move: form for move, form in forms.items() if is_bounded or move.source in on_input}
            distinct, wanted = ([*map(dict, dict.fromkeys(each.values()))] for each in (forms, droppable))
            if not wanted or len(distinct) > _MOST_FORMS:
                continue
            if (values := decreasing(distinct, fuel.burn, wanted)) is None:
                continue
            links = [link for move in part for link in (move.pushed, move.popped) if link is not None]
            measure = Measure(
                base,
                {move.source: values[unknowns.contexts[move.source]] for move in part},
                {link: values[unknowns.links[link]] for link in links},
            )
            losing = {move for move, form in droppable.items() if sum(values[at] * by for at, by in form) < 0}
            yield measure, [move for move in part if move not in losing]
