"""The part of the tree builder for variables, commands, expressions and temporal formulas."""

from typing import Any

from cka.language import syntax
from cka.language.parsing.building import Builder, Parts, Token
from cka.language.source import SourceError

TYPES = "a type is `bool`, a range such as `0..9`, or the name of an `enum`"


class ProgramBuilder(Builder):
    # Declarations

    def const(self, parts: Parts) -> syntax.Node:
        return syntax.ConstDeclaration(parts[0].start, self.end, parts[1], parts[3])

    def enum(self, parts: Parts) -> syntax.Node:
        return syntax.EnumDeclaration(parts[0].start, self.end, parts[1], parts[3])

    def var(self, parts: Parts) -> syntax.Node:
        keyword, name, size, _, kind, initial = parts
        return syntax.VarDeclaration(keyword.start, self.end, name, size, kind, initial)

    def channel(self, parts: Parts) -> syntax.Node:
        keyword, name, fields, capacity = parts
        return syntax.ChannelDeclaration(keyword.start, self.end, name, fields or [], capacity)

    def initials(self, parts: Parts) -> syntax.Node:
        return syntax.Listed(parts[0].start, self.end, parts[1])

    def type(self, parts: Parts) -> syntax.Node:
        low, dots, high = parts
        if dots:
            bounds = self._signed(low, dots.start), self._signed(high, self.end)
            return syntax.Bounds(self._start(low), self.end, *bounds)
        if not isinstance(low, syntax.Reference):
            raise SourceError(low.start, TYPES)
        if low.position:
            raise SourceError(low.start, "an array's size follows its name, as in `var a[3]: bool`")
        return low.name

    def amount(self, parts: Parts) -> syntax.Node:
        return self._signed(parts[0], self.end)

    def _signed(self, written: syntax.Node, end: int) -> syntax.Number:
        """The text of an expression, to be worked out as a family's formulas are."""
        self.templated, start = True, self._start(written)
        if isinstance(written, syntax.Computed):
            return syntax.Signed(start, end, "", written.value)
        return syntax.Signed(start, end, "", syntax.Formula(start, end, self.text[start:end].rstrip()))

    # Claims

    def deadlock_query(self, parts: Parts) -> syntax.Node:
        return syntax.DeadlockQuery(parts[0].start, self.end)

    def temporal_query(self, parts: Parts) -> syntax.Node:
        return syntax.TemporalQuery(parts[0].start, self.end, parts[1], fairly=parts[2] is not None)

    def connective(self, parts: Parts) -> syntax.Node:
        return self._nested(syntax.Connective(self._start(parts[0]), self.end, parts[1].text, parts[::2]))

    def modality(self, parts: Parts) -> syntax.Node:
        return self._nested(syntax.Connective(parts[0].start, self.end, parts[0].text, parts[1:]))

    def happened(self, parts: Parts) -> Any:
        name = parts[0]
        if name.text in syntax.TEMPORAL_WORDS:
            message = (
                f"a formula is missing before `{name.text}`; an action in a formula cannot have that name"
            )
            raise SourceError(name.start, message)
        return name

    # Commands

    def command(self, parts: Parts) -> syntax.Node:
        return syntax.Command(parts[0].start, self.end, parts[1::2])

    def condition(self, parts: Parts) -> syntax.Node:
        return syntax.Condition(self._start(parts[0]), self.end, parts[0])

    def assertion(self, parts: Parts) -> syntax.Node:
        return syntax.Assertion(parts[0].start, self.end, parts[1])

    def assignment(self, parts: Parts) -> syntax.Node:
        target, _, value = parts
        return syntax.Assignment(target.start, self.end, target, None if isinstance(value, Token) else value)

    def send(self, parts: Parts) -> syntax.Node:
        return syntax.Send(parts[0].start, self.end, parts[0], parts[2] or [])

    def receive(self, parts: Parts) -> syntax.Node:
        return syntax.Receive(parts[0].start, self.end, parts[0], parts[2] or [])

    # Expressions

    def selection(self, parts: Parts) -> syntax.Node:
        return self._nested(syntax.Conditional(self._start(parts[0]), self.end, *parts[::2]))

    def logical(self, parts: Parts) -> syntax.Node:
        return self._nested(syntax.Logical(self._start(parts[0]), self.end, parts[1].text, parts[::2]))

    def comparison(self, parts: Parts) -> syntax.Node:
        operators = tuple(each.text for each in parts[1::2])
        return self._nested(syntax.Comparison(self._start(parts[0]), self.end, parts[::2], operators))

    def arithmetic(self, parts: Parts) -> syntax.Node:
        operators = tuple(each.text for each in parts[1::2])
        return self._nested(syntax.Arithmetic(self._start(parts[0]), self.end, parts[::2], operators))

    def unary(self, parts: Parts) -> syntax.Node:
        return self._nested(syntax.Unary(parts[0].start, self.end, parts[0].text, parts[1]))

    def truth(self, parts: Parts) -> syntax.Node:
        return syntax.Truth(parts[0].start, self.end, parts[0].text)

    def reference(self, parts: Parts) -> syntax.Node:
        node = syntax.Reference(parts[0].start, self.end, parts[0], parts[2])
        return self._nested(node) if node.position else node

    def in_state(self, parts: Parts) -> syntax.Node:
        return syntax.InState(parts[0].start, self.end, parts[0], parts[2])

    def queue_length(self, parts: Parts) -> syntax.Node:
        return syntax.QueueLength(parts[0].start, self.end, parts[2])

    def function(self, parts: Parts) -> syntax.Node:
        name, arguments = parts[0], parts[2::2]
        if (name.text == "abs") != (len(arguments) == 1):
            count = "one number" if name.text == "abs" else f"two numbers or more, as in `{name.text}(x, y)`"
            raise SourceError(name.start, f"`{name.text}` takes {count}")
        return self._nested(syntax.Function(name.start, self.end, name.text, arguments))

    def quantified(self, parts: Parts) -> syntax.Node:
        name, _, body, ranges, _ = parts
        family = self._nested(syntax.Family(name.start, self.end, [body], ranges))
        node = syntax.Quantified(name.start, self.end, name.text, [family])
        self._depths[node] = self._depths[family]
        return node

    def _nested(self, node: syntax.Node) -> syntax.Node:
        depth = self._depths[node] = 1 + max(self._depths.get(each, 1) for each in syntax.parts(node))
        if depth > syntax.MAX_DEPTH:
            message = f"operators are nested over the limit of {syntax.MAX_DEPTH} deep; split this up"
            raise SourceError(node.start, message)
        return node
