"""The part of the tree builder for `transformer` blocks."""

from cka.language import syntax
from cka.language.parsing.building import Parts, Token
from cka.language.parsing.program_tree import ProgramBuilder
from cka.language.source import SourceError


class TransformerBuilder(ProgramBuilder):
    def transformer(self, parts: Parts) -> syntax.Node:
        return syntax.TransformerBlock(parts[0].start, self.end, *parts[1:])

    def letters(self, parts: Parts) -> syntax.Node:
        keyword, _, letters = parts
        return syntax.Header(keyword.start, self.end, _name(keyword), letters)

    def line(self, parts: Parts) -> syntax.Node:
        name, sign, value = parts
        if sign.end - sign.start > 1:
            raise SourceError(
                name.start, "expected an operator, or a line; to define one, write `=`, not `==`"
            )
        return syntax.Line(name.start, self.end, _name(name) if isinstance(name, Token) else name, value)

    def symbol(self, parts: Parts) -> syntax.Node:
        text = parts[0].text[1:-1]
        if text in ("\\'", '\\"', "\\\\"):
            text = text[1]
        if len(text) != 1:
            fix = "use `'_'` for none" if not text else "compare one position at a time, as in `w[i] == 'a'`"
            raise SourceError(parts[0].start, f"a symbol is one character; {fix}")
        return syntax.QuotedSymbol(parts[0].start, self.end, text)

    def head(self, parts: Parts) -> syntax.Node:
        function, _, *operands = parts
        return self._nested(syntax.Head(function.start, self.end, function.text, *operands[::2]))


def _name(token: Token) -> syntax.Name:
    return syntax.Name(token.start, token.end, token.text)
