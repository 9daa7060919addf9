"""The inner loops of the searches on a graph of states, which numba compiles.

None recurses or allocates. Each does a slice of its work and returns how far it has got, so that the caller can report
progress, be interrupted, and make the arrays longer.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cka_encodings.compiled.jit import jit

Numbers = NDArray[np.int32]
Words = NDArray[np.int64]
Flags = NDArray[np.bool_]

REPEAT = -1  # in place of a rule, on the edge by which a state without successors repeats
DONE = -1  # the mark of a node whose component is complete and does not accept
HAS_CYCLE = -1 << 63  # kept with the acceptance sets of a part, since a part with no edge must not accept
FIRST, HEIGHT, ENTERING, WITHIN = range(4)  # the columns of `parts`


class Tables(NamedTuple):
    """The product of the first `bound` states of a graph with an automaton. Node `q * bound + s` is state s beside q."""

    bound: int
    offsets: Words
    targets: Numbers
    rules: Numbers
    tests: Words
    rule_letters: Words
    enabled_sets: Words
    moving_sets: Words
    fair_sets: int
    repeats: bool
    rows: Words  # where the edges of each state of the automaton begin
    transitions: Words  # for each of those: true atoms, false atoms, target, acceptance sets


@jit
def write_edges(
    tables: Tables, node: np.int32, nodes: Numbers, sets: Words, rules: Numbers, end: np.int64
) -> np.int64:
    """Writes the targets and sets of a node's edges from `end` on, and their rules from 0. Returns the new end."""
    row, state = divmod(node, tables.bound)
    first, last = tables.offsets[state], tables.offsets[state + 1]
    disabled = tables.fair_sets
    if disabled:
        for edge in range(first, last):
            if tables.rules[edge] >= 0:
                disabled &= ~tables.enabled_sets[tables.rules[edge]]
    begin, is_repeating = end, first == last and tables.repeats
    for edge in range(first, first + 1 if is_repeating else last):
        rule, target, letter, fair_to = REPEAT, state, 0, disabled
        if not is_repeating:
            rule, target = tables.rules[edge], tables.targets[edge]
            if rule < 0 or target >= tables.bound:
                continue
            letter, fair_to = tables.rule_letters[rule], disabled | tables.moving_sets[rule]
        letter |= tables.tests[target]
        for at in range(tables.rows[row], tables.rows[row + 1]):
            if not (tables.transitions[at, 0] & ~letter or tables.transitions[at, 1] & letter):
                nodes[end] = tables.transitions[at, 2] * tables.bound + target
                sets[end] = tables.transitions[at, 3] | fair_to
                rules[end - begin] = rule
                end += 1
    return end


@jit
def find_components(
    tables: Tables,
    all_sets: int,
    marks: Numbers,
    stack: Numbers,
    parts: Words,
    untried: Numbers,
    untried_sets: Words,
    rules: Numbers,
    sizes: Words,
) -> bool:
    """Couvreur's depth-first search. It returns when an array is full, and says whether some part has come to accept.

    `stack` has the nodes of the components that are not complete, and the mark of each is its place there plus one.
    They fall into strongly connected `parts`. Each part has its first place, the height of `untried` below its edges,
    the sets of the edge into it, and those of the edges within it. A complete component that accepts is marked
    `DONE - 1 - r`, where r is its first node.

    `sizes` has the lengths in use of `stack`, `parts` and `untried`, and how many more nodes may be entered.
    """
    stacked, depth, height, budget = sizes[0], sizes[1], sizes[2], sizes[3]
    accepting, accepts = all_sets | HAS_CYCLE, False
    while depth or height:
        if depth and parts[depth - 1, HEIGHT] == height:
            depth -= 1
            first = parts[depth, FIRST]
            mark = DONE - 1 - stack[first] if parts[depth, WITHIN] == accepting else DONE
            for place in range(first, stacked):
                marks[stack[place]] = mark
            stacked = first
            continue
        node, sets = untried[height - 1], untried_sets[height - 1]
        if marks[node] > 0:
            while parts[depth - 1, FIRST] >= marks[node]:
                depth -= 1
                sets |= parts[depth, ENTERING] | parts[depth, WITHIN]
            parts[depth - 1, WITHIN] |= sets | HAS_CYCLE
            accepts |= parts[depth - 1, WITHIN] == accepting
        if marks[node]:
            height -= 1
            continue
        if not budget or height + len(rules) > len(untried):
            break
        height -= 1
        parts[depth, FIRST], parts[depth, HEIGHT] = stacked, height
        parts[depth, ENTERING], parts[depth, WITHIN] = sets, 0
        stack[stacked] = node
        stacked, depth, budget = stacked + 1, depth + 1, budget - 1
        marks[node] = stacked
        # Edges to nodes on the stack go on top, so that they close their cycles at once and take no room.
        end = write_edges(tables, node, untried, untried_sets, rules, height)
        for at in range(height, end):
            if not marks[untried[at]]:
                untried[at], untried[height] = untried[height], untried[at]
                untried_sets[at], untried_sets[height] = untried_sets[height], untried_sets[at]
                height += 1
        height = end
    sizes[0], sizes[1], sizes[2], sizes[3] = stacked, depth, height, budget
    return accepts


@jit
def find_edge(
    tables: Tables,
    wanted: int,
    goals: Flags,
    avoided: Flags,
    parents: Numbers,
    queue: Numbers,
    head: int,
    tail: int,
    stop: int,
    nodes: Numbers,
    sets: Words,
    rules: Numbers,
) -> tuple[int, int, bool]:
    """Breadth first, for an edge that is in a wanted set or leads to a goal. If one is found, it leaves `queue[head]`.

    `parents` has 0 for a node that has not been seen, and otherwise its parent plus one.
    """
    while head < min(tail, stop):
        for at in range(write_edges(tables, queue[head], nodes, sets, rules, np.int64(0))):
            target = nodes[at]
            if avoided[target]:
                continue
            if sets[at] & wanted or goals[target]:
                return head, tail, True
            if not parents[target]:
                parents[target] = queue[head] + 1
                queue[tail] = target
                tail += 1
        head += 1
    return head, tail, False


@jit
def count_sources(targets: Numbers, counts: Words) -> None:
    for edge in range(len(targets)):
        counts[targets[edge]] += 1


@jit
def place_sources(
    offsets: Words, targets: Numbers, first: int, last: int, ends: Words, sources: Numbers
) -> None:
    """Files the edges of some states under their targets. Each of `ends` moves down to where its sources begin."""
    for state in range(first, last):
        for edge in range(offsets[state], offsets[state + 1]):
            ends[targets[edge]] -= 1
            sources[ends[targets[edge]]] = state


@jit
def spread(
    begins: Words, sources: Numbers, seen: Flags, queue: Numbers, head: int, tail: int, stop: int
) -> int:
    """Queues the unseen sources of the states from `head` to `stop`, or to the queue's end. Returns the new tail."""
    while head < min(tail, stop):
        for at in range(begins[queue[head]], begins[queue[head] + 1]):
            if not seen[sources[at]]:
                seen[sources[at]] = True
                queue[tail] = sources[at]
                tail += 1
        head += 1
    return tail
