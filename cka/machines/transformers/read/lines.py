"""The expressions of a transformer's lines. Each part is a number or a symbol, whatever the input."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import count, pairwise
from typing import Literal, NamedTuple, cast

from cka.core.expressions import COMPARISONS
from cka.language import syntax
from cka.language.elaboration import scope as scopes
from cka.language.source import SourceError
from cka.language.spelling import suggestion
from cka.machines.transformers import model
from cka.machines.transformers.model import ACCEPT, INPUT, OUTPUT, Apply, Choice, Constant, Head, Index, Read
from cka.machines.transformers.semantics.evaluation import MOST_BITS

MOST_PARTS = 50_000  # of all the lines together
_MOST_DIGITS = len(str(1 << MOST_BITS)) - 1
_ASSOCIATIVE = ("+", "*", "&", "|", "^")
_HEAD_FOR = {
    "i-1": ("last", "j < i"), "i+1": ("first", "j > i"), "0": ("first", "j"), "n-1": ("last", "j"), "-1": ("last", "j"),
}  # fmt: skip
_Place = Literal["line", "head", "else"]  # what a part is directly inside


class _Part(NamedTuple):
    expression: model.Expression
    symbols: frozenset[str] = frozenset()  # those that it may be. A number has none
    is_truth: bool = False  # whether it is surely 0 or 1
    size: int = 1
    depth: int = 1


_FALSE, _TRUE = (_Part(Constant(value), is_truth=True) for value in (0, 1))


class LineReader:
    def __init__(self, name: str, alphabet: str, names: Sequence[str], scope: scopes.Scope) -> None:
        """The names are those of all the block's lines."""
        self.warnings: dict[str, None] = {}
        self.notes: dict[str, None] = {}
        self._name, self._alphabet, self._names, self._scope = name, alphabet, names, scope
        self._above = {INPUT: _Part(Read(INPUT, "i"), frozenset(alphabet))}
        self._room, self._head_numbers = MOST_PARTS, count()

    def line(self, line: syntax.Line) -> model.Expression:
        self._line, name = line, line.name.text
        part = (self._number if name == ACCEPT else self._part)(line.value, "line")
        if name == OUTPUT and not part.symbols:
            fix = "choose one, as in `'1' if x[i] else '0'`"
            raise SourceError(line.value.start, f"`output:` must be a symbol, but this is a number; {fix}")
        if name not in (ACCEPT, OUTPUT):
            self._above[name] = part
        self._room -= part.size
        return part.expression

    def _part(self, node: syntax.Node, place: _Place) -> _Part:
        match node:
            case syntax.QuotedSymbol():
                return _Part(Constant(node.text), frozenset(node.text))
            case syntax.Truth():
                return _TRUE if node.text == "true" else _FALSE
            case syntax.Number():
                self._refuse_family_index(node)
                if len(node.text) > _MOST_DIGITS:
                    raise SourceError(node.start, f"this number is over the limit of {_MOST_DIGITS:,} digits")
                return _Part(Constant(int(node.text)))
            case syntax.Reference():
                return self._reference(node, place)
            case syntax.Unary():
                return self._unary(node.operator, self._number(node.operand, place))
            case syntax.Arithmetic(operators=signs):
                total, *others = operands = [self._number(each, place) for each in node.operands]
                if signs[0] in _ASSOCIATIVE and len(set(signs)) == 1:
                    return _balanced(partial(self._apply, signs[0]), operands)
                for sign, other in zip(signs, others, strict=True):
                    total = self._apply(sign, total, other)
                return total
            case syntax.Comparison():
                return self._comparison(node, place)
            case syntax.Logical():
                operands = [self._number(each, place) for each in node.operands]
                return _balanced(partial(self._connect, node.operator), operands)
            case syntax.Conditional():
                branches = self._alike([node.then, node.otherwise], [place, place])
                return self._choice(self._number(node.test, place), *branches)
            case syntax.Function(function="abs"):
                operand = self._number(node.arguments[0], place)
                return self._apply("max", operand, self._unary("-", operand))
            case syntax.Function():
                operands = self._alike(node.arguments, [place] * len(node.arguments))
                return _balanced(partial(self._apply, node.function), operands)
            case syntax.Head():
                return self._head(node, place)
        fix = "the input's length is `n`, and a line is read as `name[i]`"
        raise SourceError(node.start, f"a transformer has no `{self._text(node)}`; {fix}")

    def _text(self, node: syntax.Node) -> str:
        text = " ".join(self._scope.source.text[node.start : node.end].split())
        return text if len(text) <= 40 else f"{text[:37]}..."

    def _number(self, node: syntax.Node, place: _Place) -> _Part:
        if (part := self._part(node, place)).symbols:
            problem = f"`{self._text(node)}` is a symbol, but a number or a condition is needed here"
            raise SourceError(node.start, f"{problem}; compare it, as in `w[i] == '{self._alphabet[-1]}'`")
        return part

    def _alike(self, nodes: Sequence[syntax.Node], places: Sequence[_Place]) -> list[_Part]:
        """All numbers, or all symbols."""
        parts = list(map(self._part, nodes, places))
        for node, part in zip(nodes, parts, strict=True):
            if bool(part.symbols) != bool(parts[0].symbols):
                symbol, number = map(self._text, (node, nodes[0]) if part.symbols else (nodes[0], node))
                problem = f"`{symbol}` is a symbol and `{number}` is a number, but they must be of one kind"
                example = number if len(number) == 1 and number.isdigit() else self._alphabet[-1]
                raise SourceError(node.start, f"{problem}; a symbol has single quotes, as in `'{example}'`")
        return parts

    def _refuse_family_index(self, node: syntax.Node) -> None:
        """Expansion has put a number for each index."""
        if isinstance(node, syntax.Number) and (name := self._text(node)) in ("i", "j", "n"):
            raise SourceError(
                node.start, f"a transformer has its own `{name}`; rename the index of the `for`"
            )

    def _reference(self, node: syntax.Reference, place: _Place) -> _Part:
        name = node.name.text
        if name not in self._above:
            part = self._scalar(node.name, place)
            if node.position:
                raise SourceError(node.start, f"`{name}` is a number, not a line; remove its index")
            return part
        if name != INPUT:
            self._scope.record_use(node.name)
        if node.position is None:
            fix = f"write `{name}[{'j' if place == 'head' else 'i'}]`"
            raise SourceError(node.start, f"`{name}` has a value at each position; {fix}")
        index = self._part(node.position, place).expression
        if isinstance(index, Index) and index.name != "n":
            return self._above[name]._replace(expression=Read(name, index.name), size=1, depth=1)
        position = self._text(node.position) if place == "line" else "i - 1"
        function, mask = _HEAD_FOR.get(position.replace(" ", ""), ("first", f"j if j == {position}"))
        default = "'_'" if self._above[name].symbols else "0"
        where = "" if place == "line" else " in a line of its own"
        fix = (
            f"for another position use a head{where}, as in `{function}({name}[j] for {mask} else {default})`"
        )
        raise SourceError(node.position.start, f"a line is read only at `[i]` or `[j]`; {fix}")

    def _scalar(self, word: syntax.Name, place: _Place) -> _Part:
        name = word.text
        if name == "j" and place != "head":
            problem = "`else` is used when there is no `j`" if place == "else" else "only a head has a `j`"
            raise SourceError(
                word.start, f"{problem}; write `i`, or put this in a head such as `any(E for j)`"
            )
        if name in ("i", "j", "n"):
            if isinstance(self._scope.terms.peek(name), scopes.Constant):
                self.notes[f"in `{self._name}`, `{name}` is its own; write `{{{name}}}` for the constant"] = (
                    None
                )
            return _Part(Index(cast(Literal["i", "j", "n"], name)))
        if name in (ACCEPT, OUTPUT):
            problem = f"nothing can read `{name}`; give its value a line of its own, and read that"
        elif name == self._line.name.text:
            problem = f"`{name}` cannot read itself; a running total is written `sum(E for j <= i)`"
        elif name in self._names:
            problem = f"`{name}` is used before it is defined; move its line up"
        elif isinstance(found := self._scope.lookup(word), scopes.Constant):
            return _Part(Constant(found.value))
        elif len(name) == 1 and name in self._alphabet + "_":
            problem = f"`{name}` is not a line; the symbol is written `'{name}'`"
        else:
            hint = suggestion(name, [*self._above, "true", "false", "i", "n"]) or "; define it above"
            problem = f"`{name}` is not a line or a constant{hint}"
        raise SourceError(word.start, problem)

    def _comparison(self, node: syntax.Comparison, place: _Place) -> _Part:
        operands = self._alike(node.operands, [place] * len(node.operands))
        tests = []
        for sign, (left, right), written in zip(
            node.operators, pairwise(operands), pairwise(node.operands), strict=True
        ):
            if sign in ("==", "!=") and left.symbols and left.symbols.isdisjoint(right.symbols):
                self._never_equal(written[0], left, written[1])
                self._never_equal(written[1], right, written[0])
            tests.append(self._apply(sign, left, right))
        return _balanced(partial(self._connect, "and"), tests)

    def _never_equal(self, node: syntax.Node, part: _Part, symbol: syntax.Node) -> None:
        """That is likely a typo, which would let a claim pass emptily. `'_'` may be left from a default."""
        if isinstance(symbol, syntax.QuotedSymbol) and not isinstance(node, syntax.QuotedSymbol):
            if isinstance(node, syntax.Reference) and node.name.text == INPUT and symbol.text != "_":
                problem = f"`{symbol.text}` is not in the alphabet of `{self._name}`, which is {', '.join(self._alphabet)}"
                raise SourceError(symbol.start, f"{problem}; correct it, or list it after `alphabet:`")
            known = ", ".join(sorted(part.symbols))
            self.warnings[
                f"in `{self._name}`, `{self._text(node)}` is never `'{symbol.text}'`: it is one of {known}"
            ] = None

    def _head(self, node: syntax.Head, place: _Place) -> _Part:
        function = node.function
        if place != "line":
            raise SourceError(
                node.start, "heads do not nest; give this one a line of its own above, and read that"
            )
        mask = self._mask(node.mask)
        if function in ("first", "last"):
            if node.otherwise is None:
                fix = "end it with a default, as in `else 0` or `else '_'`"
                raise SourceError(node.start, f"`{function}` needs `else`, for when no `j` fits; {fix}")
            value, otherwise = self._alike([node.value, node.otherwise], ["head", "else"])
        elif node.otherwise:
            fix = f"to choose a value, write `{function}(x if c else y for j)`"
            raise SourceError(node.otherwise.start, f"`{function}` takes no `else`; {fix}")
        else:
            value, otherwise = self._number(node.value, "head"), _TRUE if function == "all" else _FALSE
        condition = self._number(node.condition, "head") if node.condition else _TRUE
        operands = value, condition, otherwise
        head = Head(
            function,
            mask,
            value.expression,
            condition.expression,
            otherwise.expression,
            next(self._head_numbers),
        )
        part = self._joined(head, operands, [value, otherwise])
        return part._replace(is_truth=function in ("any", "all") or (part.is_truth and function != "sum"))

    def _mask(self, node: syntax.Node) -> model.Mask:
        operands, signs = (
            (node.operands, node.operators) if isinstance(node, syntax.Comparison) else ([node], ())
        )
        for each in operands:
            self._refuse_family_index(each)
        match list(map(self._text, operands)), signs:
            case ["j"], ():
                return "all"
            case ["j", "i"], ("<" | "<=" | ">" | ">=" as sign,):
                return sign
        masks = "a head goes over `j`, `j < i`, `j <= i`, `j > i` or `j >= i`"
        raise SourceError(node.start, f"{masks}; put any other condition after `if`, as in `for j if j != i`")

    def _unary(self, sign: str, operand: _Part) -> _Part:
        if sign == "-" and isinstance(operand.expression, Constant):
            return _Part(Constant(-int(operand.expression.value)))
        if sign == "not":
            return self._apply("==", operand, _FALSE)
        return (
            operand if sign == "+" else self._apply("-", _Part(Constant(-1 if sign == "~" else 0)), operand)
        )

    def _apply(self, sign: str, left: _Part, right: _Part) -> _Part:
        is_test, operands = sign in COMPARISONS, [left, right]
        part = self._joined(
            Apply(sign, left.expression, right.expression), operands, [] if is_test else operands
        )
        return part._replace(is_truth=is_test)

    def _connect(self, word: str, left: _Part, right: _Part) -> _Part:
        truth = right if right.is_truth else self._apply("!=", right, _FALSE)
        return self._choice(left, truth, _FALSE) if word == "and" else self._choice(left, _TRUE, truth)

    def _choice(self, *operands: _Part) -> _Part:
        return self._joined(Choice(*(each.expression for each in operands)), operands, operands[1:])

    def _joined(self, whole: model.Expression, operands: Sequence[_Part], values: Sequence[_Part]) -> _Part:
        """Its value is that of one of the `values`."""
        size, depth = 1 + sum(each.size for each in operands), 1 + max(each.depth for each in operands)
        if depth > syntax.MAX_DEPTH:
            limit = f"the limit of {syntax.MAX_DEPTH} deep"
            raise SourceError(self._line.start, f"written out, this line is nested over {limit}; split it up")
        if size > self._room:
            fix = "`abs` and a chain of comparisons repeat an operand, so give a large one its own line"
            raise SourceError(
                self._line.start, f"this block is over the limit of {MOST_PARTS:,} parts; {fix}"
            )
        symbols = frozenset[str]().union(*(each.symbols for each in values))
        return _Part(whole, symbols, all(each.is_truth for each in values), size, depth)


def _balanced(join: Callable[[_Part, _Part], _Part], parts: Sequence[_Part]) -> _Part:
    half = len(parts) // 2
    return join(_balanced(join, parts[:half]), _balanced(join, parts[half:])) if half else parts[0]
