"""A run of a product as its threads see it: which of them does what, and what each is left waiting for."""

from collections.abc import Iterator, Sequence
from itertools import groupby, product

from cka.core.errors import InternalError
from cka.core.products import Product
from cka.core.step_graphs import Step
from cka.core.terms import Op, Term, compose, show
from cka.programs.explore.product.components import Component
from cka.programs.model.letters import Turn, written

Performers = tuple[int, ...]  # the thread of each letter of a step
_Locals = tuple[int, ...]
_MOST_LINES = 40
_LONGEST_LINE = 400
NO_WORD = (
    "the term has no word of steps, so it does not allow even the empty run; "
    "an automaton in it has words only if it can reach a final state"
)


def word_text(run: Sequence[Step], limit: int | None = None) -> str:
    return show(compose(Op.SEQ, [compose(Op.PAR, step) for step in run]), limit)


def turn_lines(names: Sequence[str], performers: Sequence[Sequence[int]], run: Sequence[Step]) -> list[str]:
    """A line for each turn of a thread. Each step has its performers, as positions in `names`."""
    steps = [each for each in zip(performers, run, strict=True) if each[1]]
    lines = []
    for own, turn in groupby(steps, lambda each: sorted(set(each[0]))):
        word = word_text([step for _, step in turn], _LONGEST_LINE)
        lines.append(f"  {' and '.join(names[performer] for performer in own)}: {word}")
    if len(lines) > _MOST_LINES:
        half = _MOST_LINES // 2
        lines[half:-half] = [f"  ... {len(lines) - 2 * half:,} more turns, which --json shows"]
    return lines


def follows_message(shown: Term, lines: Sequence[str]) -> str:
    headline = f"this run shows {show(shown, _LONGEST_LINE)}, which the term does not allow:"
    return "\n".join([headline, *lines]) if lines else NO_WORD


class TraceText:
    def __init__(self, protocol: Product, run: Sequence[Turn]) -> None:
        """The parts are spelt in letters."""
        self._protocol = protocol
        self._turns = run
        self._run = [turn.threads for turn in run]
        components = {each.term: Component(each.term, each.actions) for each in protocol.threads}
        self._threads = [components[each.term] for each in protocol.threads]
        self.performers, self._locals = self._assign_threads()

    def _assign_threads(self) -> tuple[list[Performers], _Locals]:
        """Where threads share actions, a run may be theirs in several ways. Backtracking finds the first."""
        start = (0,) * len(self._threads)
        stack: list[tuple[Performers, _Locals, Iterator[tuple[Performers, _Locals]]]] = [
            ((), start, self._assignments(0, start))
        ]
        seen = set()
        while stack and len(stack) <= len(self._run):
            if (assignment := next(stack[-1][2], None)) is None:
                stack.pop()
                continue
            # Equal threads may change places.
            key = (len(stack), *sorted(zip(map(id, self._threads), assignment[1], strict=True)))
            if key not in seen:
                seen.add(key)
                stack.append((*assignment, self._assignments(len(stack), assignment[1])))
        if not stack:
            raise InternalError("the threads cannot perform a run that was found for them")
        return [performers for performers, _, _ in stack[1:]], stack[-1][1]

    def _assignments(self, at: int, states: _Locals) -> Iterator[tuple[Performers, _Locals]]:
        step, threads = self._run[at], self._threads
        able = [[n for n, each in enumerate(threads) if action in each.letters(states[n])] for action in step]
        for performers in product(*able):
            following = list(states)
            for performer in set(performers):
                own = tuple(
                    action for action, each in zip(step, performers, strict=True) if each == performer
                )
                if (local := threads[performer].after(states[performer], own)) is None:
                    break
                following[performer] = local
            else:
                yield performers, tuple(following)

    def lines(self, first: int, last: int) -> list[str]:
        names = [each.name for each in self._protocol.threads]
        return turn_lines(names, self.performers[first:last], [*map(written, self._run[first:last])])

    def waiting(self) -> list[str]:
        """Where each thread stands at the end of the run."""
        resources = [(each.name, Component(each.term, each.actions)) for each in self._protocol.resources]
        states = [self._state_of(number, component) for number, (_, component) in enumerate(resources)]

        def refusing(action: Term) -> list[str]:
            return [
                name
                for (name, each), state in zip(resources, states, strict=True)
                if action in each.actions and action not in each.offers(state)
            ]

        lines = []
        for part, thread, local in zip(self._protocol.threads, self._threads, self._locals, strict=True):
            refusers = {str(each): refusing(each) for each in thread.offers(local)}
            for letter, _ in thread.silent(local):
                refusers[word_text([written([letter])])] = []
            lines.append(f"  {part.name} {_status(refusers, thread.may_end(local))}")
        if all(map(Component.may_end, self._threads, self._locals)):
            for (name, each), state in zip(resources, states, strict=True):
                if not each.may_end(state):
                    wanted = " or ".join(map(str, each.offers(state)))
                    lines.append(f"  {name} cannot end here" + (f": it waits for {wanted}" if wanted else ""))
        return lines

    def _state_of(self, number: int, resource: Component) -> int:
        state = 0
        for turn in self._turns:
            if own := turn.resources.get(number):
                following = resource.after(state, own)
                if following is None:
                    raise InternalError("a resource refuses a run that was found for it")
                state = following
        return state


def _status(refusers: dict[str, list[str]], may_end: bool) -> str:
    """`refusers` has each action that the thread offers."""
    if not refusers:
        return "has finished" if may_end else "is stuck: it can neither move nor end"
    parts = ["may stop"] if may_end else []
    if free := [action for action, names in refusers.items() if not names]:
        parts.append(f"can do {' or '.join(free)}")
    refused = [
        f"{action}, which {' and '.join(names)} {'refuses' if len(names) == 1 else 'refuse'}"
        for action, names in refusers.items()
        if names
    ]
    if refused:
        parts.append(f"waits for {', or for '.join(refused)}")
    return ", or ".join(parts)
