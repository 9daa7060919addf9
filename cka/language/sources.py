"""The machine that `cka run` or `cka convert` is given."""

from pathlib import Path

from cka.language.loader import Loader
from cka.model.errors import InputError
from cka.model.machines import Machine


def machine_from(source: str, name: str | None) -> Machine:
    scope = Loader().load(Path(source)).scope
    machines = {key: value for key, value in scope.terms.visible().items() if isinstance(value, Machine)}
    own = [key for key in machines if key in scope.terms.own] or list(machines)
    if name is None and len(own) == 1:
        return machines[own[0]]
    if name not in machines:
        problem = "say which machine with --machine" if name is None else f"there is no machine `{name}`"
        raise InputError(
            f"{problem}; the file has {', '.join(machines)}" if machines else "this file has no machine",
            source,
        )
    return machines[name]


def with_input(machine: Machine, text: str | None) -> tuple[Machine, str]:
    text = text or ""
    for char in text:
        if char not in machine.spell(machine.alphabet):
            alphabet = ", ".join(machine.spell(machine.alphabet))
            raise InputError(
                f"`{char}` in --input is not in the alphabet of `{machine.name}`, which is {alphabet}"
            )
    return machine, text
