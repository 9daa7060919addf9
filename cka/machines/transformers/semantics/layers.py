"""A transformer as a step machine: each layer is one step, whose actions depend only on the input's length."""

from collections import Counter, defaultdict

from cka.machines.transformers.model import INPUT, Mask, Read, Transformer, heads_of, parts_of

ATTEND, COMPUTE = "attend", "compute"


def layers_of(transformer: Transformer) -> list[list[str]]:
    """The lines of each step. A line is in the layer of the latest that it reads, or in the next if a head reads that."""
    layer_of, layers = {INPUT: 0}, defaultdict(list)
    for name, expression in transformer.lines.items():
        read = [layer_of[each.line] for each in parts_of(expression) if isinstance(each, Read)]
        for head in heads_of(expression):
            read.append(
                1 + max((layer_of[each.line] for each in parts_of(head) if isinstance(each, Read)), default=0)
            )
        layer_of[name] = max(read, default=0)
        layers[layer_of[name]].append(name)
    return [layers[number] for number in sorted(layers)]


def steps_of(transformer: Transformer, n: int) -> list[Counter[str]]:
    """How often each step has `attend` and `compute`, on an input of length n."""
    steps = []
    for names in layers_of(transformer):
        heads = [each for name in names for each in heads_of(transformer.lines[name])]
        steps.append(+Counter({ATTEND: sum(_pairs(head.mask, n) for head in heads), COMPUTE: n * len(names)}))
    return steps


def _pairs(mask: Mask, n: int) -> int:
    """Of positions i and j that the mask allows."""
    if mask == "all":
        return n * n
    return n * (n + 1) // 2 if mask in ("<=", ">=") else n * (n - 1) // 2
