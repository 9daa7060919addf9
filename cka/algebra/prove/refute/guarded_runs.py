"""A guarded string in words: what holds at the start, each action, and what holds after it."""

from cka.algebra.semantics.guarded import read
from cka.core.boolean import is_positive
from cka.core.terms import Term, show

_FEW_TESTS = 6  # with more, only what changes is told
_MOST_ACTIONS = 40  # of a longer run, only the two ends are told


def run_text(string: Term) -> str:
    atoms, actions = read(string)
    steps = [
        f"do {show(action)}{_outcome(before, after)}"
        for action, before, after in zip(actions, atoms, atoms[1:], strict=False)
    ]
    if len(steps) > _MOST_ACTIONS + 1:
        half = _MOST_ACTIONS // 2
        skipped = f"({len(steps) - _MOST_ACTIONS:,} more actions), then {_state(atoms[-half - 1])}"
        steps[half:-half] = [skipped.removesuffix(", then ")]
    start = f"start with {_state(atoms[0])}" if atoms[0] else "start"
    return "\n".join(f"  {line}" for line in [start, *steps, "stop" if steps else "stop, with no action"])


def _listed(literals: list[Term]) -> str:
    return ", ".join(map(show, literals))


def _state(atom: list[Term]) -> str:
    if len(atom) <= _FEW_TESTS:
        return _listed(atom)
    true = list(filter(is_positive, atom))
    if len(true) == len(atom):
        return "every test true"
    return f"{_listed(true)} true and every other test false" if true else "every test false"


def _outcome(before: list[Term], after: list[Term]) -> str:
    if len(after) <= _FEW_TESTS:
        return f", then {_listed(after)}" if after else ""
    held = set(before)
    changed = [letter for letter in after if letter not in held]
    return f", then {_listed(changed)} and the rest as before" if changed else ", which changes no test"
