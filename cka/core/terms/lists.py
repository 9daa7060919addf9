"""Lists of operands, as sequences and as multisets."""

from collections.abc import Iterable, Sequence

from cka.kernel.terms.nodes import Term


def operands(term: Term, op: int) -> tuple[Term, ...]:
    """The term read as a list under `op`."""
    return term.args if term.op == op else (term,)


def minus(items: Iterable[Term], taken: Iterable[Term]) -> list[Term]:
    """Multiset difference, in the order of `items`."""
    counts: dict[Term, int] = {}
    for item in taken:
        counts[item] = counts.get(item, 0) + 1
    rest = []
    for item in items:
        if counts.get(item):
            counts[item] -= 1
        else:
            rest.append(item)
    return rest


def common_ends(first: Sequence[Term], second: Sequence[Term], spare: int = 0) -> tuple[int, int]:
    """The lengths of the common prefix, and of the common suffix after it, leaving `spare` items of each."""
    most = min(len(first), len(second)) - spare
    start = next((at for at in range(most) if first[at] is not second[at]), most)
    return start, next((at for at in range(most - start) if first[~at] is not second[~at]), most - start)
