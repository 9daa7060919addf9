"""Integer expressions as signed bit vectors, wide enough that nothing overflows."""

from collections.abc import Mapping, Sequence

from cka_encodings.circuit import Circuit, TooLarge, text_of

_WIDEST = 20_000
_PLAIN = {
    "+": "bvadd", "-": "bvsub", "*": "bvmul", "&": "bvand", "|": "bvor",
    "^": "bvxor", "<<": "bvshl", ">>": "bvashr", "%": "bvsmod",
}  # fmt: skip
_TESTS = {"<": "bvslt", "<=": "bvsle", ">": "bvsgt", ">=": "bvsge", "==": "=", "!=": "distinct"}


def _width(expression: Sequence[int | str], numbers: Mapping[str, Sequence[int]]) -> int:
    """The most bits in any part's magnitude, from a bound on each part's absolute value."""
    bounds: list[int] = []
    widest = 0
    for item in expression:
        if isinstance(item, int) or item in numbers:
            bound = abs(item) if isinstance(item, int) else (1 << len(numbers[item])) - 1
        else:
            right, left = bounds.pop(), bounds.pop()
            if item == "<<":
                bound = left << min(right, _WIDEST + 1)
            elif item in ("&", "|", "^"):
                bound = 1 << max(left, right).bit_length()
            else:
                bound = (
                    1
                    if item in _TESTS
                    else left * right
                    if item == "*"
                    else left
                    if item == ">>"
                    else left + right
                )
        bounds.append(bound)
        widest = max(widest, bound.bit_length())
        if widest > _WIDEST:
            raise TooLarge(f"its arithmetic needs over {_WIDEST:,} bits")
    return widest


def differs(
    circuit: Circuit,
    expression: Sequence[int | str],
    numbers: Mapping[str, Sequence[int]],
    bits: Sequence[int],
) -> int:
    """A literal for: the expression has no value, or not that of `bits`. All bits are given lowest first."""
    width = max(_width(expression, numbers), len(bits)) + 1
    zero = f"(_ bv0 {width})"

    def vector(literals: Sequence[int]) -> str:
        parts = "".join(f" (ite {text_of(literal)} #b1 #b0)" for literal in reversed(literals))
        return f"(concat (_ bv0 {width - len(literals)}){parts})" if literals else zero

    values: list[str] = []
    stack: list[str] = []
    undefined = []
    for item in expression:
        if isinstance(item, int):
            value = f"#b{item % (1 << width):0{width}b}"
        elif item in numbers:
            value = vector(numbers[item])
        else:
            right, left = stack.pop(), stack.pop()
            if item in _TESTS:
                value = f"(ite ({_TESTS[item]} {left} {right}) (_ bv1 {width}) {zero})"
            elif item == "//":  # what is left after the remainder divides exactly, so rounding is moot
                value = f"(bvsdiv (bvsub {left} (bvsmod {left} {right})) {right})"
            else:
                value = f"({_PLAIN[item]} {left} {right})"
            if item in ("//", "%", "<<", ">>"):
                undefined.append(f"({'=' if item in ('//', '%') else 'bvslt'} {right} {zero})")
        stack.append(f"v{len(values)}")
        values.append(value)
    lets = "".join(f"(let ((v{at} {value})) " for at, value in enumerate(values))
    text = f"{lets}(or false {' '.join(undefined)} (distinct {stack[0]} {vector(bits)})){')' * len(values)}"
    return circuit.atom(text, [*bits, *(bit for number in numbers.values() for bit in number)])
