"""Integer expressions as signed bit vectors, wide enough that nothing overflows."""

from collections.abc import Mapping, Sequence

from cka_encodings.circuit import Circuit, TooLarge, text_of

_WIDEST = 20_000
_PLAIN = {
    "+": "bvadd", "-": "bvsub", "*": "bvmul", "&": "bvand", "|": "bvor",
    "&&": "bvand", "^": "bvxor", "<<": "bvshl", ">>": "bvashr", "%": "bvsmod",
}  # fmt: skip
_TESTS = {"<": "bvslt", "<=": "bvsle", ">": "bvsgt", ">=": "bvsge", "==": "=", "!=": "distinct"}


def _bound(sign: str, left: int, right: int) -> int:
    """A bound on the result's absolute value, from those on the operands'."""
    match sign:
        case "<<":
            return left << min(right, _WIDEST + 1)
        case ">>":
            return left
        case "&" | "|" | "^":
            return 1 << max(left, right).bit_length()
        case "*":
            return left * right
        case "+" | "-" | "//" | "%":
            return left + right
    return 1


def _width(expression: Sequence[int | str], numbers: Mapping[str, Sequence[int]]) -> int:
    """The most bits in any part's magnitude, from a bound on each part's absolute value."""
    bounds: list[int] = []
    widest = 0
    for item in expression:
        if isinstance(item, int) or item in numbers:
            bound = abs(item) if isinstance(item, int) else (1 << len(numbers[item])) - 1
        else:
            right, left = bounds.pop(), bounds.pop()
            bound = _bound(item, left, right)
        bounds.append(bound)
        widest = max(widest, bound.bit_length())
        if widest > _WIDEST:
            raise TooLarge(
                f"its arithmetic needs over {_WIDEST:,} bits; narrow the numbers, above all a shift"
            )
    return widest


def _joined(parts: Sequence[str]) -> str:
    """The standard's `concat` takes two vectors. Halving keeps the nesting shallow."""
    half = len(parts) // 2
    return f"(concat {_joined(parts[:half])} {_joined(parts[half:])})" if half else parts[0]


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
        parts = [f"(ite {text_of(literal)} #b1 #b0)" for literal in reversed(literals)]
        return _joined([f"(_ bv0 {width - len(literals)})", *parts])

    lets: list[str] = []  # part n has the value vn, unless un says that it has none
    stack: list[int] = []
    for item in expression:
        undefined = "false"
        if isinstance(item, int):
            value = f"#b{item % (1 << width):0{width}b}"
        elif item in numbers:
            value = vector(numbers[item])
        else:
            second, first = stack.pop(), stack.pop()
            left, right = f"v{first}", f"v{second}"
            if item in _TESTS:
                value = f"(ite ({_TESTS[item]} {left} {right}) (_ bv1 {width}) {zero})"
            elif item == "//":  # what is left after the remainder divides exactly, so rounding is moot
                value = f"(bvsdiv (bvsub {left} (bvsmod {left} {right})) {right})"
            else:
                value = f"({_PLAIN[item]} {left} {right})"
            faults = [
                f"u{first}",
                f"(and u{second} (distinct {left} {zero}))" if item == "&&" else f"u{second}",
            ]
            if item in ("//", "%", "<<", ">>"):
                faults.append(f"({'=' if item in ('//', '%') else 'bvslt'} {right} {zero})")
            undefined = f"(or {' '.join(faults)})"
        stack.append(at := len(lets))
        lets.append(f"(let ((v{at} {value}) (u{at} {undefined})) ")
    text = f"{''.join(lets)}(or u{stack[0]} (distinct v{stack[0]} {vector(bits)})){')' * len(lets)}"
    return circuit.atom(text, [*bits, *(bit for number in numbers.values() for bit in number)])
