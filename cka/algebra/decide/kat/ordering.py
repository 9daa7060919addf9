"""The order in which the diagrams ask the tests. It bears only on their size.

Tests that are used together should be asked together: `p1.q1 + … + pn.qn` has 2n nodes if each q follows its p,
and 2^n if all the p come first. So tests are gathered into runs, by the smallest groups that they occur in first.
"""

from collections.abc import Iterable, Sequence

from cka.core.boolean import is_literal, name_of
from cka.core.terms import Op, Term, subterms

_FEW = 8  # tests: a larger group says little about which belong together


def ordered_tests(terms: Sequence[Term], related: Iterable[Term]) -> list[str]:
    """The names of the terms' tests. Those within one of the `related` terms count as used together."""
    names: dict[Term, str] = {}
    small: dict[Term, list[str]] = {}  # the literals of each small subterm that has no action
    for sub in subterms(*terms):
        if is_literal(sub):
            names[sub] = name_of(sub)
            small[sub] = [names[sub]]
        elif sub.op & Op.LISTS and sub.size <= 2 * _FEW and all(map(small.__contains__, sub.args)):
            small[sub] = [name for arg in sub.args for name in small[arg]]
    groups = [list(dict.fromkeys(names[sub] for sub in subterms(term) if sub in names)) for term in related]
    groups += small.values()
    run_of = {name: [name] for name in names.values()}
    for group in sorted((group for group in groups if 1 < len(group) <= _FEW), key=len):
        run = run_of[group[0]]
        for name in group:
            if (other := run_of[name]) is not run:
                run += other
                run_of.update(dict.fromkeys(other, run))
    return [member for name, run in run_of.items() if run[0] == name for member in run]
