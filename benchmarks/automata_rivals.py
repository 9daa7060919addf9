"""Claims about two automata, and how long libmata and automata-lib take over them, in a process that can be stopped."""

import multiprocessing
import re
import time
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from cka.algebra.decide.finite import Nfa

TIME_LIMIT = 5.0  # seconds, which is also what a time-out counts as
RUNS = 5  # the best counts, on both sides
_LONG = 1.0  # seconds; a rival's run that takes more is not repeated


class Pair(NamedTuple):
    left: Nfa
    right: Nfa
    equation: bool

    @property
    def inclusions(self) -> list[tuple[int, int]]:
        return [(0, 1), (1, 0)] if self.equation else [(0, 1)]


class Timing(NamedTuple):
    holds: bool | None  # None after a time-out
    deciding: float
    from_text: float


def best(runs: list[Timing]) -> Timing:
    return Timing(runs[0].holds, min(run.deciding for run in runs), min(run.from_text for run in runs))


def read_pair(path: Path) -> Pair:
    """A file with two plain `automaton` blocks and a claim, in which only the start has edges labelled `1`."""
    text, letters = path.read_text(), dict[str, int]()
    left, right = (_read_automaton(body, letters) for body in re.findall(r"automaton \w+ \{([^}]*)\}", text))
    return Pair(left, right, "<=" not in text.rsplit("}", 1)[1])


def _read_automaton(body: str, letters: dict[str, int]) -> Nfa:
    (start,) = re.findall(r"start: (\w+)", body)
    finals = re.findall(r"\w+", " ".join(re.findall(r"final:(.*)", body)))
    edges = re.findall(r"(\w+) -> (\w+) : (\w+)", body)
    names = dict.fromkeys([start, *(state for edge in edges for state in edge[:2]), *finals])
    number = {name: index for index, name in enumerate(names)}
    automaton = Nfa([0], {number[name] for name in finals}, [{} for _ in names])
    for source, target, label in edges:
        if label != "1":
            letter = letters.setdefault(label, len(letters))
            automaton.edges[number[source]].setdefault(letter, []).append(number[target])
        elif source == start:
            automaton.starts.append(number[target])
        else:
            raise SystemExit(f"the silent edge from {source} does not leave the start")
    return automaton


def edges_of(automaton: Nfa) -> list[tuple[int, int, int]]:
    return [
        (source, letter, target)
        for source, row in enumerate(automaton.edges)
        for letter, targets in row.items()
        for target in targets
    ]


def libmata(path: Path) -> Timing:
    """Its text is its own format."""
    nfa, parser, alphabets = (import_module(f"libmata.{name}") for name in ("nfa.nfa", "parser", "alphabets"))
    pair, files = read_pair(path), ["left.mata", "right.mata"]
    for file, automaton in zip(files, (pair.left, pair.right), strict=True):
        lines = [
            "@NFA-explicit\n%Alphabet-auto",
            " ".join(["%Initial", *(f"q{state}" for state in automaton.starts)]),
            " ".join(["%Final", *(f"q{state}" for state in automaton.finals)]),
            *(f"q{source} a{letter} q{target}" for source, letter, target in edges_of(automaton)),
        ]
        Path(file).write_text("\n".join(lines) + "\n")
    started = time.perf_counter()
    alphabet = alphabets.OnTheFlyAlphabet()
    sides = [parser.from_mata(file, alphabet) for file in files]
    read = time.perf_counter()
    holds = all(nfa.is_included(sides[small], sides[large], alphabet) for small, large in pair.inclusions)
    ended = time.perf_counter()
    return Timing(holds, ended - read, ended - started)


def automata_lib(path: Path) -> Timing:
    """It has no format, so `read_pair` reads for it; and no inclusion of NFAs, so x <= y is x + y = y."""
    nfa = import_module("automata.fa.nfa").NFA
    started = time.perf_counter()
    pair = read_pair(path)
    symbols = {str(letter) for side in (pair.left, pair.right) for row in side.edges for letter in row}
    left, right = (
        nfa(
            states=set(range(len(side.edges))),
            input_symbols=symbols,
            transitions={
                state: {str(letter): set(targets) for letter, targets in row.items()}
                for state, row in enumerate(side.edges)
            },
            initial_state=0,
            final_states=side.finals,
        )
        for side in (pair.left, pair.right)
    )
    read = time.perf_counter()
    holds = (left if pair.equation else left.union(right)) == right
    ended = time.perf_counter()
    return Timing(holds, ended - read, ended - started)


def _load(module: str) -> None:
    import_module(module)


def timings(rival: Callable[[Path], Timing], module: str, paths: list[Path]) -> Iterator[Timing]:
    """Each is taken when it is asked for, so that ours can be taken under the same load. Importing is not counted."""
    waiting = paths[::-1]
    while waiting:
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            pool.apply(_load, (module,))
            while waiting:
                path = waiting.pop()
                try:
                    runs = [pool.apply_async(rival, (path,)).get(TIME_LIMIT)]
                except multiprocessing.TimeoutError:
                    break
                while len(runs) < RUNS and runs[0].from_text < _LONG:
                    runs.append(pool.apply(rival, (path,)))
                yield best(runs)
            else:
                return
        yield Timing(None, TIME_LIMIT, TIME_LIMIT)
