"""`P.s` needs a written automaton P that has the state s, and that is one of the program's threads just once."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cka.core.products import product_in, product_of
from cka.core.systems import is_tabled, name_of_system, numbering
from cka.core.terms import Op, Term, postorder
from cka.language.elaboration.scope import system_behind
from cka.language.spelling import listed, suggestion
from cka.programs.read.expressions import StateUse

_MANY = 2


class _Part(NamedTuple):
    term: Term
    is_thread: bool


def require_thread_states(uses: Sequence[StateUse], program: Term, title: str) -> None:
    if not uses:
        return
    counts, threads = _written_automata(program)
    for written, source, meaning in uses:
        name, state = written.automaton.text, written.state.text
        if name not in threads:
            fix = f"; write it as `automaton {name} {{ ... }}`, and make it a whole branch of `||`"
            hint = fix if name in counts else suggestion(name, threads) or fix
            raise source.error(
                written.start, f"`{name}` is not a written automaton that is a thread of {title}{hint}"
            )
        if counts[name] > 1:
            fix = "give each copy a name of its own, with `for`"
            raise source.error(
                written.start, f"`{name}` is in {title} more than once, so its state is unclear; {fix}"
            )
        if isinstance(meaning, Term) and system_behind(meaning) not in (None, threads[name]):
            problem = f"the thread `{name}` of {title} is not the `{name}` that is defined above this use"
            raise source.error(written.start, f"{problem}; rename one")
        if state not in (states := numbering(threads[name])):
            hint = suggestion(state, states) or f"; its states are {listed(list(states))}"
            raise source.error(written.state.start, f"`{name}` has no state `{state}`{hint}")


def _written_automata(program: Term) -> tuple[Counter[str], dict[str, Term]]:
    """By name: how often each occurs, up to `_MANY`, and the systems of those that are threads."""
    root = _Part(program, True)
    times, counts, threads = Counter([root]), Counter[str](), {}
    for part in reversed(list(postorder([root], lambda each: [inner for inner, _ in _inside(each)]))):
        for inner, copies in _inside(part):
            times[inner] = min(times[inner] + copies * times[part], _MANY)
        if part.term.op == Op.SOLUTION and is_tabled(system := part.term.args[0]) and times[part]:
            counts[name := name_of_system(system)] += times[part]
            if part.is_thread:
                threads[name] = system
    return counts, threads


def _inside(part: _Part) -> Iterator[tuple[_Part, int]]:
    """Its operands, other than resources, each with its number of copies."""
    term = part.term
    if not term.ops & Op.SOLUTION:
        return
    if term.op == Op.SOLUTION:
        if row := product_in(term.args[0]):
            yield from ((_Part(thread.term, True), 1) for thread in product_of(row).threads)
    elif term.op == Op.SUBST:
        yield _Part(term.args[0], part.is_thread), 1
        yield from ((_Part(value, False), 1) for value in term.args[1:])
    else:
        copies = int(term.label) if term.op & (Op.POWER | Op.PPOWER) else 1
        yield from ((_Part(arg, bool(term.op & (Op.PAR | Op.PPOWER))), copies) for arg in term.args)
