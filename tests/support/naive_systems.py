"""What a `System` means, evaluated naively, and random systems to compare other engines on."""

import itertools
import operator

from cka_encodings.systems import (
    Apply,
    Cell,
    Check,
    Choose,
    Constant,
    Let,
    Load,
    Local,
    Lookup,
    Require,
    Rule,
    Shift,
    Store,
    System,
)  # fmt: skip

ARITHMETIC = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "//": operator.floordiv, "%": operator.mod,
    "&": operator.and_, "|": operator.or_, "^": operator.xor, "<<": operator.lshift, ">>": operator.rshift,
    "min": min, "max": max,
}  # fmt: skip
COMPARISONS = {
    "==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}  # fmt: skip
UNARY = {"neg": operator.neg, "~": operator.invert, "not": operator.not_, "abs": abs}
SMALL_CELLS = [Cell(*ends) for ends in [(0, 1), (0, 2), (0, 3), (-2, 2), (-3, -1), (1, 4), (0, 0), (2, 2)]]
EXTREME_CELLS = SMALL_CELLS + [
    Cell(*ends)
    for ends in [
        (-(2**63), 2**63 - 1), (-(2**63), 2 - 2**63), (2**63 - 3, 2**63 - 1), (0, 2**63 - 1), (-(2**31), 2**31),
        (0, 2**20), (0, 255), (-70, 70), (60, 66), (-1, 0), (0, 63),
    ]
]  # fmt: skip


class Fault(Exception):
    pass


def evaluate(expression, state, locals_=None):
    def value(inner):
        return evaluate(inner, state, locals_)

    match expression:
        case Constant(number):
            return number
        case Load():
            return state[_cell_of(expression, state, locals_)]
        case Local(number):
            return locals_[number]
        case Lookup(table, index):
            return table[value(index)]
        case Apply("and", operands):
            return int(all(map(value, operands)))
        case Apply("or", operands):
            return int(any(map(value, operands)))
        case Apply("if", (test, yes, no)):
            return value(yes if value(test) else no)
        case Apply(name, (operand,)):
            return int(UNARY[name](value(operand)))
    result, *others = map(value, expression.operands)
    for other in others:
        if (expression.operator in ("//", "%") and other == 0) or (
            expression.operator in ("<<", ">>") and other < 0
        ):
            raise Fault
        result = int((ARITHMETIC | COMPARISONS)[expression.operator](result, other))
    return result


def _cell_of(load, state, locals_):
    index = 0 if load.index is None else evaluate(load.index, state, locals_)
    if not 0 <= index < load.length:
        raise Fault
    return load.base + index


def successors(system, state):
    """Pairs of a rule and its target. A fault is one `(~rule, None)`, after the targets of the rule's other choices."""
    found = []
    for number, rule in enumerate(system.rules):
        if all(state[cell] in values for cell, values in rule.guards):
            outcomes = dict.fromkeys(_outcomes(system.cells, rule.statements, list(state), {}))
            found += [(number, target) for target in outcomes if target is not None]
            if None in outcomes:
                found.append((~number, None))
    return found


def _outcomes(cells, statements, state, locals_):
    try:
        yield from _run(cells, statements, state, locals_)
    except Fault:
        yield None


def _run(cells, statements, state, locals_):
    for position, statement in enumerate(statements):
        match statement:
            case Require(condition):
                if not evaluate(condition, state, locals_):
                    return
            case Check(condition):
                if not evaluate(condition, state, locals_):
                    raise Fault
            case Let(local, value):
                locals_[local] = evaluate(value, state, locals_)
            case Choose(local, low, high):
                for chosen in range(evaluate(low, state, locals_), evaluate(high, state, locals_) + 1):
                    yield from _outcomes(
                        cells, statements[position + 1 :], list(state), locals_ | {local: chosen}
                    )
                return
            case Store(target, value):
                state[_cell_of(target, state, locals_)] = evaluate(value, state, locals_)
            case Shift(base, length, by):
                state[base : base + length] = (state[base + by : base + length] + [0] * length)[:length]
        if not all(low <= value <= high for value, (low, high) in zip(state, cells, strict=True)):
            raise Fault
    yield tuple(state)


def candidate_starts(system):
    """The starts before the precondition is applied, in lexicographic order."""
    pairs = zip(system.cells, system.start, strict=True)
    return itertools.product(
        *(range(low, high + 1) if value is None else [value] for (low, high), value in pairs)
    )


def random_value(random, cell):
    near = [cell.low, cell.low + 1, cell.high - 1, cell.high, -1, 0, 1, 2, random.randint(*cell)]
    return random.choice([value for value in near if cell.low <= value <= cell.high])


def random_state(random, system):
    return tuple(random_value(random, cell) for cell in system.cells)


def random_system(random, kinds=SMALL_CELLS, longest_array=3, most_rules=6):
    """From a `random.Random`. With the defaults, it has few enough states to list."""
    cells = [random.choice(kinds) for _ in range(random.randint(1, 3))]
    arrays = []
    for _ in range(random.randint(0, 2)):
        length, pattern = random.randint(1, longest_array), random.choices(kinds, k=random.choice([1, 1, 2]))
        arrays.append((len(cells), length))
        if length > 1 and random.random() < 0.3:
            arrays.append((len(cells) + 1, length - 1))
        cells += itertools.islice(itertools.cycle(pattern), length)
    maker = _Maker(random, cells, arrays)
    free = [cell for cell in random.choices(range(len(cells)), k=2) if cells[cell].high - cells[cell].low < 5]
    return System(
        tuple(cells),
        tuple(maker.rule() for _ in range(random.randint(0, most_rules))),
        tuple(None if number in free else random_value(random, cell) for number, cell in enumerate(cells)),
        bad=maker.expression(2),
        bad_if_stuck=maker.expression(2),
        tests=tuple(maker.expression(2) for _ in range(random.randint(0, 2))),
        precondition=random.choice([Constant(1), maker.expression(2)]),
    )


class _Maker:
    def __init__(self, random, cells, arrays):
        self.random, self.cells, self.arrays = random, cells, arrays

    def place(self, depth, locals_):
        if not self.arrays or self.random.random() < 0.5:
            return Load(self.random.randrange(len(self.cells)))
        base, length = self.random.choice(self.arrays)
        index = self.expression(depth - 1, locals_)
        return Load(base, self.random.choice([index, _modulo(index, length), _modulo(index, length)]), length)

    def expression(self, depth, locals_=0):
        random = self.random
        if depth <= 0 or random.random() < 0.2:
            leaves = [
                Constant(random_value(random, random.choice(self.cells))),
                Constant(random.randint(-2, 3)),
            ]
            leaves += [Load(random.randrange(len(self.cells))) for _ in range(4)]
            return random.choice(leaves + [Local(number) for number in range(locals_)] * 2)
        name = random.choice(
            [*ARITHMETIC, *COMPARISONS, *UNARY, *["and", "or", "if", "load", "load", "table"] * 2]
        )
        if name == "load":
            return self.place(depth, locals_)
        if name == "table":
            table = tuple(
                random_value(random, random.choice(self.cells)) for _ in range(random.randint(1, 4))
            )
            return Lookup(table, _modulo(self.expression(depth - 1, locals_), len(table)))
        counts = {"if": [3], "and": [1, 2, 3], "or": [1, 2, 3], "<<": [2]} | dict.fromkeys(UNARY, (1,))
        count = 2 if name in COMPARISONS else random.choice(counts.get(name, [2, 2, 3]))
        operands = [self.expression(depth - 1, locals_) for _ in range(count)]
        if name == "<<":
            operands[1] = Apply("min", (operands[1], Constant(random.choice([3, 3, 62, 63, 64]))))
        return Apply(name, tuple(operands))

    def rule(self):
        random = self.random
        guards = tuple(
            (cell, frozenset(random_value(random, self.cells[cell]) for _ in range(random.randint(1, 3))))
            for cell in random.sample(
                range(len(self.cells)), min(random.choice([0, 1, 1, 2, 4]), len(self.cells))
            )
        )
        statements, locals_ = [], 0
        for kind in random.choices(
            [Require, Check, Let, Choose, Shift, Store], [3, 1, 2, 2, 2, 9], k=random.randint(0, 5)
        ):
            value = self.expression(random.randint(0, 2), locals_)
            if kind is Store:
                target = self.place(2, locals_)
                low, high = self.cells[target.base]
                fitted = Apply("max", (Apply("min", (value, Constant(high))), Constant(low)))
                statements.append(Store(target, random.choice([value, fitted, fitted])))
            elif kind is Shift and self.arrays:
                base, length = random.choice(self.arrays)
                statements.append(
                    Shift(base, length, random.randint(1, random.choice([min(2, length), length])))
                )
            elif kind is Choose:
                low = random.choice([Constant(-1), Constant(0), _modulo(self.expression(1, locals_), 3)])
                statements.append(Choose(locals_, low, random.choice([Constant(1), _modulo(value, 3)])))
                if random.random() < 0.5:
                    statements.append(Store(self.place(1, locals_ + 1), Local(locals_)))
                locals_ += 1
            elif kind is Let:
                statements.append(Let(locals_, value))
                locals_ += 1
            elif kind in (Require, Check):
                statements.append(kind(value))
        return Rule(guards, tuple(statements))


def _modulo(expression, number):
    return Apply("%", (expression, Constant(number)))
