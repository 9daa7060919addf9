"""Circuits of AND gates, their values, and their AIGER files, all independent of the reader."""

from typing import NamedTuple

from hypothesis import strategies as st


class Aig(NamedTuple):
    """Variable 0 is the constant; then come the inputs, and then the gates in order."""

    inputs: int
    gates: list[tuple[int, int]]
    outputs: list[int]

    def output(self, text):
        values = [0, *map(int, text)]
        for left, right in self.gates:
            values.append((values[left // 2] ^ left & 1) & (values[right // 2] ^ right & 1))
        return "".join(str(values[each // 2] ^ each & 1) for each in self.outputs)

    @property
    def depth(self):
        levels = [0] * (1 + self.inputs)
        for left, right in self.gates:
            levels.append(1 + max(levels[left // 2], levels[right // 2]))
        return max(levels)

    def header(self, kind):
        return f"{kind} {self.inputs + len(self.gates)} {self.inputs} 0 {len(self.outputs)} {len(self.gates)}"

    def as_text(self, shuffle=lambda lines: None):
        gates = [f"{2 * n} {left} {right}" for n, (left, right) in enumerate(self.gates, self.inputs + 1)]
        shuffle(gates)
        lines = [self.header("aag"), *range(2, 2 * self.inputs + 1, 2), *self.outputs, *gates]
        return "".join(f"{line}\n" for line in lines).encode()

    def as_binary(self):
        data = bytearray("".join(f"{line}\n" for line in [self.header("aig"), *self.outputs]).encode())
        for n, pair in enumerate(self.gates, self.inputs + 1):
            for difference in (2 * n - max(pair), max(pair) - min(pair)):
                while difference >= 128:
                    data.append(128 + difference % 128)
                    difference //= 128
                data.append(difference)
        return bytes(data)


def random_circuit(random, inputs, gates, outputs):
    def literal(defined):
        return random.randrange(2 * (1 + inputs + defined))

    return Aig(
        inputs, [(literal(n), literal(n)) for n in range(gates)], [literal(gates) for _ in range(outputs)]
    )


circuits = st.builds(
    random_circuit, st.randoms(use_true_random=True), st.integers(0, 4), st.integers(0, 12), st.integers(0, 5)
)
