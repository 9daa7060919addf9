"""What the name of a transformer stands for."""

from dataclasses import dataclass, field

from cka.machines.read.named import TakesInputs
from cka.machines.transformers.model import Transformer


@dataclass(frozen=True)
class NamedTransformer(TakesInputs):
    transformer: Transformer
    file: str | None = field(compare=False)  # the proof file that defines it
    warnings: tuple[str, ...] = field(default=(), compare=False)  # for each claim about it
    notes: tuple[str, ...] = field(default=(), compare=False)

    def not_a_term(self, name: str) -> str:
        return f"`{name}` is a transformer, not a term; state a claim such as `{name} decides PATTERN on every input`"
