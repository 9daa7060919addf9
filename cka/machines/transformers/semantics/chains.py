"""The checker of a proof for every input: a chain of automata, one for each pass of the claim.

If each has every word that its pass makes of those of the one before, then the last has the word of every input.
So the claim holds if no word of the last, with the length and symbols of an input, ends in a letter that says it fails.
"""

from collections.abc import Sequence
from functools import cache

from cka.core.fuel import Fuel
from cka.machines.model.machines import EveryLength, Inputs
from cka.machines.model.word_sets import WordSet
from cka.machines.semantics.inputs import classes_of
from cka.machines.transformers.model import INPUT, TransformerClaim, Value
from cka.machines.transformers.semantics.claim_passes import plan_of
from cka.machines.transformers.semantics.passes import Automaton, Letter, Node, Product, of_inputs


def chain_flaw(claim: TransformerClaim, words: WordSet, chain: Sequence[Automaton], fuel: Fuel) -> str | None:
    """Why the chain does not prove the claim on its inputs among these words, or None if it does."""
    plan, source = plan_of(claim), of_inputs(words)
    if len(chain) != len(plan.passes):
        return "there is not one automaton for each pass"
    for number, (through, target) in enumerate(zip(plan.passes, chain, strict=True)):
        if (target.columns, target.backwards) != (through.kept, through.backwards):
            return f"automaton {number} does not have the columns and the direction of its pass"
        if not _is_within(Product(source, through, fuel), target):
            return f"automaton {number} lacks a word that its pass makes"
        source = target
    if last_values(source, plan.fails, claim.inputs, fuel) - {0}:
        return "the last automaton has a word on which the claim fails"
    return None


def _is_within(product: Product, target: Automaton) -> bool:
    pending: list[tuple[Node, int | None]] = [(node, 0) for node in product.starts]
    seen = set(pending)
    for node, state in pending:
        if product.may_end(node) and state not in target.finals:
            return False
        row = {} if state is None else target.moves[state]
        for _, letter, following in product.moves(node):
            if (pair := (following, row.get(letter))) not in seen:
                seen.add(pair)
                pending.append(pair)
    return True


def fits(automaton: Automaton, letter: Letter, symbols: str) -> bool:
    """Whether the letter may stand at a place of the input that has these symbols."""
    return INPUT not in automaton.columns or str(letter[automaton.columns.index(INPUT)]) in symbols


def last_values(
    automaton: Automaton, column: str, inputs: Inputs | EveryLength, fuel: Fuel
) -> set[Value | None]:
    """Those of the column at the end of the words that fit the inputs. The automaton reads forwards."""
    place = automaton.columns.index(column)
    if isinstance(inputs, EveryLength):
        return {
            letter[place] for row in automaton.moves for letter, to in row.items() if to in automaton.finals
        }

    @cache
    def after(states: frozenset[int], symbols: str) -> tuple[frozenset[int], set[Value | None]]:
        moves = [
            move for at in states for move in automaton.moves[at].items() if fits(automaton, move[0], symbols)
        ]
        fuel.burn(1 + len(moves) // 16)
        return frozenset(to for _, to in moves), {
            letter[place] for letter, to in moves if to in automaton.finals
        }

    states, found, lengths = frozenset([0]), set[Value | None](), inputs.lengths
    fuel.burn(inputs.longest // 16)
    for length, symbols in enumerate(classes_of(inputs), start=1):
        states, values = after(states, symbols)
        if length in lengths:
            found |= values
    return found
