"""Cuts a derivation into lemmas and chains of steps, where a step is one rewrite at disjoint places."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest

from cka.algebra.derive.citing_tests import ROUTINE
from cka.algebra.derive.derivation import Derivation, flip, inside, oracle
from cka.algebra.derive.normalise import STRUCTURAL
from cka.core.terms import Term, postorder
from cka.core.terms.recursion import Walk, recurse, values_of

Resolve = Callable[[Derivation], Derivation]
_INLINE = 8  # the longest chain that is repeated inside a context, not made a lemma


def leaves(step: Derivation) -> Iterator[Derivation]:
    """The rewrites of a step."""

    def below(each: Derivation) -> Sequence[Derivation]:
        return each.parts if each.kind in ("inside", "flip") else ()

    return (each for each in postorder((step,), below) if each.kind not in ("inside", "flip", "same"))


def is_routine(step: Derivation) -> bool:
    """Whether it only adds summands, or uses the laws of `simp`."""
    return all(
        leaf.kind == "grow" or (leaf.fact is not None and leaf.fact.name in STRUCTURAL)
        for leaf in leaves(step)
    )


def one_at_a_time(step: Derivation) -> list[Derivation]:
    """The step's rewrites in a row."""
    return recurse(step, _in_a_row)


def _in_a_row(step: Derivation) -> Walk[Derivation, list[Derivation]]:
    if step.kind == "flip":
        return [flip(each) for each in reversed((yield step.parts[0]))]
    if step.kind != "inside":
        return [] if step.kind == "same" else [step]
    rows: list[list[Derivation]] = yield from values_of(step.parts)
    return [
        inside(
            step.op,
            [
                *(done.right for done in step.parts[:at]),
                each,
                *(later.left for later in step.parts[at + 1 :]),
            ],
        )
        for at, row in enumerate(rows)
        for each in row
    ]


class Outline:
    """In a step, a leaf of kind `method` cites the lemma that is its one part. The parts of other leaves are leaves.

    What `bool` derived is one leaf, of kind `oracle`, since the checker derives it again.
    """

    def __init__(self, root: Derivation, resolve: Resolve) -> None:
        """`resolve` gives the derivation that stands behind an oracle or a `have`, or else its argument."""
        self._steps: dict[Derivation, list[Derivation]] = {}
        self.chains: dict[Derivation, list[Derivation]] = {}

        def below(each: Derivation) -> Sequence[Derivation]:
            if each.kind == "method" and each.name in ("bool", ROUTINE):
                return ()
            return each.parts if (real := resolve(each)) is each else (real,)

        order = list(postorder((root,), below))
        uses = Counter(part for each in order for part in below(each))
        for each in order:
            steps = self._cut(each) if (real := resolve(each)) is each else self._steps[real]
            self._steps[each] = steps
            if uses[each] > 1 and len(steps) > (_INLINE if all(map(is_routine, steps)) else 2):
                self._steps[each] = [self.cite(each, steps)]
        self.main = self._steps[root]

    def cite(self, lemma: Derivation, steps: list[Derivation]) -> Derivation:
        if len(steps) == 1 and steps[0].kind == "method":
            return steps[0]
        self.chains[lemma] = steps
        return Derivation("method", *lemma.relation, (lemma,))

    def _cut(self, node: Derivation) -> list[Derivation]:
        if node.kind == "method" and node.name in ("bool", ROUTINE):
            return [oracle("bool", node.relation)] if node.name == "bool" else []
        parts = [self._steps[part] for part in node.parts]
        match node.kind:
            case "same":
                return []
            case "chain" | "method":
                return [step for steps in parts for step in steps]
            case "flip":
                return [flip(step) for step in reversed(parts[0])]
            case "inside":
                return self._side_by_side(node, parts)
        given = [
            steps[0]
            if len(steps) == 1 and steps[0].fact and not steps[0].parts and not steps[0].binding
            else self.cite(part, steps)
            for part, steps in zip(node.parts, parts, strict=True)
            if steps
        ]
        return [Derivation(node.kind, *node.relation, tuple(given), node.fact, node.binding, name=node.name)]

    def _side_by_side(self, node: Derivation, parts: list[list[Derivation]]) -> list[Derivation]:
        chains = [
            [self.cite(part, steps)]
            if len(steps) > _INLINE or sum(not is_routine(step) for step in steps) > 2
            else steps
            for part, steps in zip(node.parts, parts, strict=True)
        ]
        ends: list[Term] = [part.right for part in node.parts]
        return [
            inside(node.op, [step or end for step, end in zip(row, ends, strict=True)])
            for row in zip_longest(*chains)
        ]
