"""Builds the syntax tree while Lark parses. Each method gets the parts of the rule of `grammar.lark` that it is named for.

An optional part that is absent is None. A rule is built as soon as its last token is taken, so it ends at `self.end`.
"""

from typing import Any, Literal

from cka.core.names import unescape
from cka.language import syntax
from cka.language.parsing.building import Parts, Token
from cka.language.parsing.transformer_tree import TransformerBuilder
from cka.language.source import SourceError

_BIG_OPERATORS: dict[str, Literal["+", "||", "."]] = {"sum": "+", "par": "||", "seq": "."}


class TreeBuilder(TransformerBuilder):
    # Declarations

    def import_(self, parts: Parts) -> syntax.Node:
        return syntax.Import(parts[0].start, self.end, parts[1])

    def theory(self, parts: Parts) -> syntax.Node:
        return syntax.TheoryLine(parts[0].start, self.end, parts[1])

    def actions(self, parts: Parts) -> syntax.Node:
        return syntax.Actions(parts[0].start, self.end, parts[1])

    def tests(self, parts: Parts) -> syntax.Node:
        return syntax.Tests(parts[0].start, self.end, parts[1])

    def let(self, parts: Parts) -> syntax.Node:
        keyword, name, parameters, _, term = parts
        if parameters or isinstance(name, syntax.Indexed):
            body = syntax.Body(name.end, self.end, parameters or [], term)
            return syntax.ParametricLet(keyword.start, self.end, name, body)
        return syntax.Let(keyword.start, self.end, name, term)

    def system(self, parts: Parts) -> syntax.Node:
        return syntax.SystemBlock(parts[0].start, self.end, *parts[1:])

    def automaton(self, parts: Parts) -> syntax.Node:
        return syntax.AutomatonBlock(parts[0].start, self.end, *parts[1:])

    def product(self, parts: Parts) -> syntax.Node:
        keyword, name, _, threads, resources, shown = parts
        return syntax.ProductDeclaration(keyword.start, self.end, name, threads, resources or [], shown)

    def machine(self, parts: Parts) -> syntax.Node:
        return syntax.MachineBlock(parts[0].start, self.end, *parts[1:])

    def machine_import(self, parts: Parts) -> syntax.Node:
        keyword, name, _, file, text, alphabet, finals = parts
        return syntax.MachineImport(keyword.start, self.end, name, text, file is not None, alphabet, finals)

    def theorem(self, parts: Parts) -> syntax.Node:
        keyword, name, _, claim, proof = parts
        expected: syntax.Expected = "refuted" if keyword.text == "refute" else "proved"
        return syntax.TheoremDeclaration(keyword.start, self.end, name, expected, claim, proof)

    def claim_with_proof(self, parts: Parts) -> syntax.Node:
        return syntax.TheoremDeclaration(0, self.end, syntax.Name(0, 0, "claim"), "proved", *parts)

    def for_block(self, parts: Parts) -> syntax.Node:
        return syntax.ForBlock(parts[0][0].start, self.end, *parts)

    def assumptions(self, parts: Parts) -> syntax.Node:
        return syntax.Listed(parts[0].start, self.end, parts[1])

    def assume_block(self, parts: Parts) -> syntax.Node:
        return syntax.AssumeBlock(parts[0].start, self.end, *parts)

    # Systems, automata and machines

    def constraint(self, parts: Parts) -> syntax.Node:
        variable, sign, row = parts
        return syntax.Constraint(variable.start, self.end, variable, sign.text == "=", row)

    def header(self, parts: Parts) -> syntax.Node:
        return syntax.Header(parts[0].start, self.end, parts[0], parts[2])

    def ends(self, parts: Parts) -> Any:
        return parts[0].value if len(parts) == 1 else parts[::2]

    def edge(self, parts: Parts) -> syntax.Node:
        (source, target), label = parts
        return syntax.Edge(source.start, self.end, source, target, label)

    def transition(self, parts: Parts) -> syntax.Node:
        (source, target), operation = parts
        return syntax.Transition(source.start, self.end, source, target, operation)

    def transfer(self, parts: Parts) -> syntax.Node:
        verb, symbols, _, row = parts
        return syntax.Transfer(verb.start, self.end, verb.text, symbols, row)

    def do(self, parts: Parts) -> syntax.Node:
        keyword, label, reads, _, writes, move = parts
        return syntax.Do(keyword.start, self.end, label, reads or [], writes or [], move)

    def repeated_cell(self, parts: Parts) -> syntax.Node:
        return syntax.Family(self._start(parts[0]), self.end, parts[:1], parts[1])

    def at_row(self, parts: Parts) -> syntax.Node:
        return syntax.AtRow(parts[0].start, self.end, parts[0], parts[2])

    def row_formula(self, parts: Parts) -> syntax.Node:
        start, end = parts[1].start, parts[-2].end
        formula = syntax.RowFormula(start, end, self.text[start:end])
        self.templated |= any(each.type == "NAME" and each.text != "row" for each in parts)
        self._opened[formula] = parts[0].start
        return formula

    def any_symbol(self, parts: Parts) -> syntax.Node:
        return syntax.Word(parts[0].start, self.end, "*")

    def other_symbols(self, parts: Parts) -> syntax.Node:
        return syntax.SymbolSet(parts[0].start, self.end, parts[1:], negated=True)

    def symbols(self, parts: Parts) -> Any:
        return parts[0] if len(parts) == 1 else syntax.SymbolSet(parts[0].start, self.end, parts[::2], False)

    # Claims

    def law(self, parts: Parts) -> syntax.Node:
        hypotheses = parts[0] if len(parts) > 1 else []
        return syntax.Law((hypotheses or parts)[0].start, self.end, hypotheses, parts[-1])

    def named_conclusion(self, parts: Parts) -> syntax.Node:
        message = "only a hypothesis has a name; write `=>` and the conclusion after it, or drop the name"
        raise SourceError(parts[0].start, message)

    def solution_claim(self, parts: Parts) -> syntax.Node:
        system, _, least, _, values = parts
        return syntax.SolutionClaim(system.start, self.end, system, least is not None, values)

    def query_claim(self, parts: Parts) -> syntax.Node:
        subject, query, on, within = parts
        inputs, where = on or (None, None)
        return syntax.QueryClaim(subject.start, self.end, subject, query, inputs, where, within)

    def hypothesis(self, parts: Parts) -> syntax.Node:
        return syntax.Hypothesis(parts[0].start, self.end, parts[0] if len(parts) > 1 else None, parts[-1])

    def statement(self, parts: Parts) -> syntax.Node:
        left, sign, right = parts
        return syntax.Statement(self._start(left), self.end, left, sign.text, sign.start, right)

    def triple(self, parts: Parts) -> syntax.Node:
        return syntax.Triple(parts[0].start, self.end, *parts[1::2])

    def plain_query(self, parts: Parts) -> syntax.Node:
        return syntax.PlainQuery(parts[0].start, self.end, _phrase(parts))

    def state_query(self, parts: Parts) -> syntax.Node:
        return syntax.StateQuery(parts[0].start, self.end, _phrase(parts[:-1]), parts[-1])

    def blocking_query(self, parts: Parts) -> syntax.Node:
        return syntax.BlockingQuery(parts[0].start, self.end)

    def term_query(self, parts: Parts) -> syntax.Node:
        return syntax.TermQuery(parts[0].start, self.end, parts[0].text, parts[1])

    def language_query(self, parts: Parts) -> syntax.Node:
        verb, language, *where = parts
        return syntax.LanguageQuery(verb.start, self.end, verb.text, language, where[0] if where else None)

    def output_query(self, parts: Parts) -> syntax.Node:
        return syntax.OutputQuery(parts[0].start, self.end, _phrase(parts[:-1]), parts[-1])

    def agreement_query(self, parts: Parts) -> syntax.Node:
        return syntax.AgreementQuery(parts[0].start, self.end, parts[2])

    def on(self, parts: Parts) -> Parts:
        return parts[1:]

    def every_input(self, parts: Parts) -> syntax.Node:
        return syntax.AnyLength(parts[0].start, self.end, None, None)

    def matching(self, parts: Parts) -> syntax.Node:
        return syntax.AnyLength(parts[0].start, self.end, *parts[1:])

    def lengths(self, parts: Parts) -> syntax.Node:
        return syntax.Lengths(parts[0].start, self.end, parts[2], or_less=parts[1] is not None)

    def numbers(self, parts: Parts) -> syntax.Node:
        fields, order = parts[0], [each.text for each in parts[1:]]
        if len(fields) > 1 or not isinstance(fields[0], syntax.String):
            return syntax.Numbers(
                fields[0].start, self.end, fields, "interleaved" in order, "highest" in order
            )
        if order:
            raise SourceError(parts[1].start, f"`{order[0]}` follows numbers, such as `x: 8 bits, y: 8 bits`")
        return self.pattern(fields)

    def field(self, parts: Parts) -> syntax.Node:
        name, _, width, _ = parts
        return syntax.Field(name.start, self.end, name, None if isinstance(width, Token) else width)

    # Proofs

    def by(self, parts: Parts) -> syntax.Node:
        return syntax.By(parts[0].start, self.end, parts[1])

    def chain(self, parts: Parts) -> syntax.Node:
        haves = [each for each in parts if isinstance(each, syntax.Have)]
        first, *steps = parts[1 + len(haves) : -1]
        return syntax.Chain(parts[0].start, self.end, haves, first, steps)

    def have(self, parts: Parts) -> syntax.Node:
        keyword, name, _, goal, proof = parts
        return syntax.Have(keyword.start, self.end, name, goal, proof)

    def step(self, parts: Parts) -> syntax.Node:
        sign, term, _, reasons = parts
        return syntax.ChainStep(sign.start, self.end, sign.text, term, reasons or [])

    def reason(self, parts: Parts) -> syntax.Node:
        return syntax.Reason(parts[0].start, self.end, parts[0], parts[2] or [])

    # Terms

    def joined(self, parts: Parts) -> syntax.Node:
        left, operator, right = parts
        return syntax.Operation(self._start(left), self.end, operator.text, [left, right])

    def extended(self, parts: Parts) -> Any:
        operation = parts[0]
        operation.operands.append(parts[2])
        operation.end = self.end
        return operation

    def negation(self, parts: Parts) -> Any:
        term = parts.pop()
        for mark in reversed(parts):
            term = syntax.Not(mark.start, self.end, term)
        return term

    def star(self, parts: Parts) -> syntax.Node:
        return syntax.Star(self._start(parts[0]), self.end, parts[0], parts[-1].text == "<*>")

    def power(self, parts: Parts) -> syntax.Node:
        body, parallel = parts[0], len(parts) > 3
        return syntax.Power(self._start(body), self.end, body, parallel, parts[3 if parallel else 2])

    def substitution(self, parts: Parts) -> syntax.Node:
        return syntax.Substitution(self._start(parts[0]), self.end, parts[0], parts[2])

    def solution_at(self, parts: Parts) -> syntax.Node:
        system, _, variable, _ = parts
        if not isinstance(system, syntax.Name):
            raise SourceError(
                variable.start, "`[X]` follows the name of a system; a substitution is `[a := b]`"
            )
        node = syntax.SolutionAt(system.start, self.end, system, variable)
        self._opened[node] = self._start(system)
        return node

    def bracketed(self, parts: Parts) -> Any:
        self._opened[parts[1]] = parts[0].start
        return parts[1]

    def actions_at_once(self, parts: Parts) -> Any:
        opening, names, _ = parts
        if len(names) == 1 and isinstance(names[0], syntax.Name):
            return self.bracketed([opening, names[0]])
        return syntax.Operation(opening.start, self.end, "||", names)

    def call(self, parts: Parts) -> syntax.Node:
        name, opening, arguments, _ = parts
        return syntax.Call(name.start, self.end, name, opening.start, arguments)

    def big_operator(self, parts: Parts) -> syntax.Node:
        return syntax.Operation(parts[0].start, self.end, _BIG_OPERATORS[parts[0].text], [self.each(parts)])

    def conditional(self, parts: Parts) -> syntax.Node:
        return syntax.If(parts[0].start, self.end, *parts[1::2])

    def loop(self, parts: Parts) -> syntax.Node:
        return syntax.While(parts[0].start, self.end, *parts[1::2])

    def binding(self, parts: Parts) -> syntax.Node:
        return syntax.Binding(parts[0].start, self.end, parts[0], parts[2])

    # Families

    def ranges(self, parts: Parts) -> Parts:
        self.templated = True
        return parts

    def range(self, parts: Parts) -> syntax.Node:
        keyword, variable, _, low, _, high, _, test = parts
        return syntax.Range(keyword.start, self.end, variable.text, low, high, test)

    def each(self, parts: Parts) -> Any:
        keyword, _, item, ranges, _ = parts
        return syntax.Family(keyword.start, self.end, [item], ranges)

    def repeated(self, parts: Parts) -> syntax.Node:
        ranges, items = parts
        return syntax.Family(ranges[0].start, self.end, items, ranges)

    def indexed(self, parts: Parts) -> syntax.Node:
        self.templated = True
        segments: list[str | syntax.Formula] = [parts[0].text[:-1]]
        for part in parts[1:]:
            if isinstance(part, syntax.Formula):
                segments.append(part)
            elif part.type == "TAIL":
                segments.append(part.text[1:])
            elif part.type == "MIDDLE" and part.text != "_":
                segments.append(part.text[1:-1])
        return syntax.Indexed(parts[0].start, self.end, parts[0].text, segments)

    def formula(self, parts: Parts) -> syntax.Node:
        return syntax.Formula(parts[0].start, self.end, self.text[parts[0].start : self.end])

    # Words

    def plain_name(self, parts: Parts) -> syntax.Node:
        return syntax.Name(parts[0].start, self.end, parts[0].text)

    def plain_number(self, parts: Parts) -> syntax.Node:
        return syntax.Number(parts[0].start, self.end, parts[0].text)

    def computed(self, parts: Parts) -> syntax.Node:
        self.templated = True
        return syntax.Computed(parts[0].start, self.end, "", parts[1])

    def quoted_word(self, parts: Parts) -> syntax.Node:
        return syntax.String(parts[0].start, self.end, unescape(parts[0].text))

    def string(self, parts: Parts) -> syntax.Node:
        return syntax.String(parts[0].start, self.end, parts[0].text)

    def pattern(self, parts: Parts, keeps_braces: bool = True) -> syntax.Node:
        if "{" not in parts[0].text:
            return self.string(parts)
        self.templated = True
        return syntax.Interpolated(parts[0].start, self.end, parts[0].text, keeps_braces)

    def expression(self, parts: Parts) -> syntax.Node:
        return self.pattern(parts, keeps_braces=False)


def _phrase(keywords: Parts) -> Any:
    return " ".join(each.text for each in keywords)


BUILDER = TreeBuilder()
