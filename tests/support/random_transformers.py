"""Random transformers, each as a block and as plain Python, which shares nothing with cka's reader or evaluator."""

from typing import NamedTuple


class Code(NamedTuple):
    block: str
    python: str


class Result(NamedTuple):
    """After a fault, the table has only the lines above it."""

    accepts: bool
    output: str
    faults: bool
    table: dict


class RandomTransformer(NamedTuple):
    name: str
    alphabet: str
    lines: dict  # of `Code`

    @property
    def text(self):
        rows = [
            f"  {name}{':' if name in ('accept', 'output') else ' ='} {code.block}"
            for name, code in self.lines.items()
        ]
        return "\n".join(
            [f"transformer {self.name} {{", f"  alphabet: {', '.join(self.alphabet)}", *rows, "}\n"]
        )

    def run(self, w):
        table = {"w": list(w)}
        for name, code in self.lines.items():
            names = {**table, "n": len(w), "first": _first}
            try:
                table[name] = eval(f"[{code.python} for i in range(n)]", names)
            except (ZeroDivisionError, ValueError):
                return Result(False, "", True, table)
        return Result(bool(table.get("accept", [1])[-1]), "".join(table.get("output", "")), False, table)


def _first(values, otherwise):
    for value in values:
        return value
    return otherwise()


def _filled(block, python, *parts):
    return Code(
        block.format(*(each.block for each in parts)), python.format(*(each.python for each in parts))
    )


def _same(template, *parts):
    return _filled(template, template, *parts)


class _Writer:
    def __init__(self, random, alphabet, counting, faults):
        self._random = random
        self._alphabet = alphabet
        self._counting = counting
        self._faults = faults
        self.known = {"symbol": ["w"], "number": []}

    def expression(self, kind, size, places="i", may_attend=True):
        """`places` are the indices that it may use."""
        random = self._random

        def part(kind):
            return self.expression(kind, size // 2, places, may_attend)

        if may_attend and size and random.random() < 0.5:
            return self._head(kind, size - 1)
        if not size:
            return self._leaf(kind, places)
        if random.random() < 0.15:
            return _same("({} if {} else {})", part(kind), part("number"), part(kind))
        if kind == "symbol":
            return _same(random.choice(["min", "max"]) + "({}, {})", part(kind), part(kind))
        if self._faults and random.random() < 0.25:
            return _same(f"({{}} {random.choice(['//', '%', '>>'])} {{}})", part(kind), part(kind))
        sign = random.choice(["==", "==", "!=", "<", "<=", ">", ">="])
        match random.choice(
            ["compare", "compare", "chain", "logic", "logic", "not", "arithmetic", "function"]
        ):
            case "compare":
                compared = random.choice(["symbol", "symbol", "number"])
                return _filled(
                    f"({{}} {sign} {{}})", f"int({{}} {sign} {{}})", part(compared), part(compared)
                )
            case "chain":
                chain = f"({{}} <= {{}} {sign} {{}})"
                return _filled(chain, f"int{chain}", part(kind), part(kind), part(kind))
            case "logic":
                logic = f"({{}} {random.choice(['and', 'or'])} {{}})"
                return _filled(logic, f"int(bool{logic})", part(kind), part(kind))
            case "not":
                return _filled("(not {})", "int(not {})", part(kind))
            case "arithmetic":
                return _same(f"(({{}}) {random.choice('++--*&|^')} ({{}}))", part(kind), part(kind))
            case _:
                function = random.choice(
                    ["abs({})", "(-{})", "(~{})", "({} % 2)", "min({}, 1)", "max({}, 0, -1)"]
                )
                return _same(function, part(kind))

    def _leaf(self, kind, places):
        random = self._random
        if self.known[kind] and random.random() < 0.7:
            return _same(f"{random.choice(self.known[kind])}[{random.choice(places)}]")
        if kind == "symbol":
            return _same(repr(random.choice(self._alphabet)))
        if random.random() < 0.6:
            test = f"(w[{random.choice(places)}] == {random.choice(self._alphabet)!r})"
            return Code(test, f"int{test}")
        return _same(random.choice(["0", "1", "2", *(places + "n" if self._counting else "")]))

    def _head(self, kind, size):
        random = self._random
        functions = ["first", "last"]
        if kind == "number":
            functions += ["any", "all", *(["sum"] * 3 if self._counting else ())]
        function, mask = random.choice(functions), random.choice(["", " < i", " <= i", " > i", " >= i"])
        value = self.expression(kind, size // 2, "ijj", False)
        condition = self.expression("number", size // 2, "ijj", False) if random.random() < 0.6 else None
        block = f"{value.block} for j{mask}" + (f" if {condition.block}" if condition else "")
        python = f"{value.python} for j in range(n)[::{-1 if function == 'last' else 1}]"
        python += (f" if j{mask}" if mask else "") + (f" if {condition.python}" if condition else "")
        if function in ("sum", "any", "all"):
            return Code(f"{function}({block})", f"int({function}({python}))")
        otherwise = self.expression(kind, size // 3, "i", False)
        return Code(
            f"{function}({block} else {otherwise.block})", f"first(({python}), lambda: {otherwise.python})"
        )


def random_transformer(random, name="T", counting=True, faults=False, alphabet="ab", output=None):
    """Without `counting`, it has no `sum`, and no `i`, `j` or `n` as a number. `output` says whether it has one."""
    writer, lines = _Writer(random, alphabet, counting, faults), {}
    for number in range(random.randint(0, 3)):
        kind = random.choice(["number", "number", "symbol"])
        lines[f"v{number}"] = writer.expression(kind, random.randint(1, 4))
        writer.known[kind].append(f"v{number}")
    has_output = random.random() < 0.5 if output is None else output
    if not has_output or random.random() < 0.4:
        lines["accept"] = writer.expression("number", random.randint(1, 4))
    if has_output:
        lines["output"] = writer.expression("symbol", random.randint(1, 4))
    return RandomTransformer(name, alphabet, lines)
