"""JFLAP's building blocks, written out as one flat machine.

Each use of a block gets its own copy of the body, so a flat state is a plain state with the blocks around it.
It has its own rules, and those of each block around it, cut down to what no rule further in reads. Entering a
block is entering its body's initial state: the two are one flat state, which has the block's name. So a run
reaches that name exactly if it enters the block, and takes one step for each of the file's transitions.

A block's body is the file's first element named as its `tag`. A transition marked `block="true"` reads, but
neither writes nor moves.
"""

from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from cka.language.source import SourceError
from cka.machines.read.formats.imported import MOST_RULES
from cka.machines.read.formats.jflap.rules import ANYTHING, Guard, Transition, common, fresh_name, without

TOP = ""  # the tag of the machine itself
_DEEPEST = 50
_MOST_CUTS = 5 * MOST_RULES
_TOO_MANY = f"with its building blocks written out, this machine is over the limit of {MOST_RULES:,} rules"


class Body(NamedTuple):
    """The machine itself or the inside of a block, with its states by name."""

    states: list[str]
    start: str
    finals: list[str]
    blocks: dict[str, str]  # the tag of each state that has a body
    transitions: list[Transition]
    place: int


class _Size(NamedTuple):
    depth: int
    states: int
    rules: int


def _require_small(bodies: dict[str, Body]) -> None:
    """Counts without copying, since a few lines of blocks can stand for billions of states."""
    inner = {tag: body.blocks.values() for tag, body in bodies.items()}
    try:
        inside_first = list(TopologicalSorter(inner).static_order())
    except CycleError as error:
        tag = error.args[1][0]
        message = f"the building block `{tag[:40]}` contains itself; loop back with a transition instead"
        raise SourceError(bodies[tag].place, message) from None
    sizes: dict[str, _Size] = {}
    for tag in inside_first:
        body = bodies[tag]
        parts = dict.fromkeys(body.states, _Size(0, 1, 0))
        parts.update((state, sizes[inside]) for state, inside in body.blocks.items())
        size = sizes[tag] = _Size(
            1 + max(part.depth for part in parts.values()),
            sum(part.states for part in parts.values()),
            sum(part.rules for part in parts.values())
            + sum(parts[each.source].states for each in body.transitions),
        )
        if size.depth > _DEEPEST + 1:
            raise SourceError(body.place, f"building blocks are nested more than {_DEEPEST} deep here")
        if body.blocks and max(size.states, size.rules) > MOST_RULES:
            raise SourceError(body.place, _TOO_MANY)


@dataclass
class _FlatState:
    name: str
    unread: list[Guard]  # disjoint; what no rule so far reads, and so falls to the next block outwards


class _Copier:
    def __init__(self, bodies: dict[str, Body], tapes: int) -> None:
        self.bodies = bodies
        self.everything = (ANYTHING,) * tapes
        self.used = set(bodies[TOP].states)
        self.rules: list[Transition] = []
        self.cuts = 0

    def copy(self, body: Body, names: dict[str, str]) -> dict[str, list[_FlatState]]:
        """Adds the rules of a body whose states get these names. Gives the flat states within each of them."""
        within = {
            state: self._copy_block(self.bodies[body.blocks[state]], name)
            if state in body.blocks
            else [_FlatState(name, [self.everything])]
            for state, name in names.items()
        }
        for each in body.transitions:
            for flat in within[each.source]:
                self._spend(len(flat.unread), each.place)
                for guard in flat.unread:
                    if reads := common(guard, each.reads):
                        rule = each._replace(source=flat.name, target=names[each.target], reads=reads)
                        self.rules.append(rule)
        return within

    def _copy_block(self, body: Body, name: str) -> list[_FlatState]:
        names = {
            state: name if state == body.start else fresh_name(f"{name}.{state}", self.used)
            for state in body.states
        }
        within = self.copy(body, names)
        for each in body.transitions:
            for flat in within[each.source]:
                self._spend(len(flat.unread), each.place)
                flat.unread = [piece for guard in flat.unread for piece in without(guard, each.reads)]
        return [flat for flats in within.values() for flat in flats]

    def _spend(self, cuts: int, place: int) -> None:
        """With several tapes a rule can fall into many pieces, which counting the rules does not foresee."""
        self.cuts += cuts
        if self.cuts > _MOST_CUTS or len(self.rules) > MOST_RULES:
            raise SourceError(place, _TOO_MANY)


def flattened(bodies: dict[str, Body], tapes: int) -> list[Transition]:
    _require_small(bodies)
    top = bodies[TOP]
    if not top.blocks:
        return top.transitions
    finals = set(top.finals)  # a run accepts on entering one, so its body never runs
    running = {state: tag for state, tag in top.blocks.items() if state not in finals}
    copier = _Copier(bodies, tapes)
    copier.copy(top._replace(blocks=running), {state: state for state in top.states})
    return copier.rules
