"""A transformer as a `Runnable`. Each command imports only what it needs."""

from __future__ import annotations

import unicodedata
from typing import TYPE_CHECKING, NamedTuple

from cka.core.errors import InputError
from cka.machines.model.deadlines import NEVER, Deadline
from cka.machines.model.machines import Machine
from cka.machines.read.given import pattern_from, require_symbols
from cka.machines.show.runnable import Choices, RunReport
from cka.machines.transformers.model import Transformer
from cka.machines.transformers.semantics.layers import steps_of
from cka.machines.transformers.show import attention, runs

if TYPE_CHECKING:
    from cka.machines.show.measurements import WorstCases

_LONGEST_CONVERTED = 256  # the gates of a head may grow with the square of the length, or faster
_NO_POSITION = "a transformer has no position on the empty input"


class RunnableTransformer(NamedTuple):
    transformer: Transformer

    def remarks(self) -> list[str]:
        return []

    def require_drawable(self, text: str | None) -> None:
        attention.require_drawable(self.transformer, len(self._input(text)))

    def run(
        self, text: str | None, max_steps: int, timeout: float | None, choices: Choices | None
    ) -> RunReport:
        if choices is not None:
            raise InputError("a transformer has one run on each input; leave out --choices")
        deadline = NEVER if timeout is None else Deadline(timeout)
        return runs.run_of(self.transformer, self._input(text), max_steps, deadline)

    def _input(self, text: str | None) -> str:
        name, alphabet, _ = self.transformer
        if not text:
            raise InputError(f"{_NO_POSITION}; give --input, with symbols from {', '.join(alphabet)}")
        text = unicodedata.normalize("NFC", text)
        require_symbols(text, name, alphabet)
        return text

    def measure(self, lengths: range | None, matching: str | None, timeout: float) -> WorstCases:
        """All the inputs of one length cost the same, and the steps do not grow, so the guess is of the work."""
        from cka.machines.measure.prefixes import Prefixes
        from cka.machines.measure.rows import Figures, Measured
        from cka.machines.measure.worst_cases import rows_for
        from cka.machines.show.measurements import DEFAULT_LENGTHS, tabulated

        def row(length: int) -> Measured:
            deadline.check()
            sizes = [step.total() for step in steps_of(self.transformer, length)]
            figures = Figures(steps=len(sizes), space=length, work=sum(sizes), depth=len(sizes))
            return Measured(length, figures, prefixes.completed("", length))

        if not (positive := [length for length in lengths or DEFAULT_LENGTHS if length]):
            raise InputError(f"{_NO_POSITION}; give --lengths from 1")
        pattern = None if matching is None else pattern_from(matching, self.transformer)
        deadline = Deadline(timeout)
        prefixes = Prefixes(self.transformer.alphabet, pattern, deadline)
        return tabulated(self.transformer, pattern, list(rows_for(positive, prefixes, row)), "work")

    def as_machine(self, length: int | None) -> tuple[Machine, list[str]]:
        from cka.machines.transformers.lowering.circuits import as_machine

        name = self.transformer.name
        if length is None:
            raise InputError("a transformer is converted for one length of input; add one, as in --length 4")
        if length > _LONGEST_CONVERTED:
            raise InputError(f"--length {length:,} is over the limit of {_LONGEST_CONVERTED}")
        machine = as_machine(self.transformer, length)._replace(name=f"{name}_{length}")
        return machine, [
            f"This machine agrees with the transformer {name} on inputs of length {length} only."
        ]
