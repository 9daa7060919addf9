"""A file as written: declarations whose names are not yet resolved, and the parser's callbacks."""

from typing import Any, NamedTuple, cast

from cka.language.lexer import Token, token_at
from cka.language.source import Misread
from cka.model.claims import Law, Sign, Statement
from cka.model.names import state_text, unescape
from cka.terms import ONE, ZERO, Op, Term, action, group, node

MAX_POWER = 100_000
Bindings = list[tuple[Token, Term]]
Mentions = dict[str, Token]  # the first use of each name in a declaration's terms


class RawReason(NamedTuple):
    name: Token
    pins: Bindings


class By(NamedTuple):
    sign: Token  # of the statement before it, which is the step if there is no chain
    reasons: list[RawReason]


class RawStep(NamedTuple):
    sign: Token
    term: Term
    reasons: list[RawReason]


class Have(NamedTuple):
    name: Token
    goal: Statement
    proof: "By | Block"


class Block(NamedTuple):
    haves: list[Have]
    start: Term
    steps: list[RawStep]


class Import(NamedTuple):
    path: Token


class SetTheory(NamedTuple):
    name: Token


class Actions(NamedTuple):
    names: list[Token]


class Let(NamedTuple):
    name: Token
    term: Term
    mentions: Mentions


class SystemBlock(NamedTuple):
    name: Token
    constraints: list[tuple[Token, Token, Term]]
    mentions: Mentions


class Edge(NamedTuple):
    source: Token
    target: Token
    label: Any  # an automaton's term, or a machine's rule


class GraphBlock(NamedTuple):
    kind: str
    name: Token
    headers: list[tuple[Token, list[Token]]]
    edges: list[Edge]
    mentions: Mentions


class ImportedMachine(NamedTuple):
    name: Token
    text: Token  # the standard format, or a file's path
    in_file: bool
    alphabet: list[Token] | None


class Solves(NamedTuple):
    system: Token
    least: bool
    values: Bindings


class Transfer(NamedTuple):
    keyword: Token
    symbol: Token
    row: Token


class Do(NamedTuple):
    keyword: Token
    label: Term
    reads: list[Token]
    writes: list[Token]
    move: Token


class Lengths(NamedTuple):
    sign: Token | None
    length: Token


class Numbers(NamedTuple):
    fields: list[tuple[Token, Token]]
    order: list[str]


RawInputs = Token | Lengths | Numbers


class Asks(NamedTuple):
    machine: Token
    query: list[Token]
    argument: Token | Term | None
    inputs: RawInputs | None
    within: Token | None


class Theorem(NamedTuple):
    keyword: Token
    name: Token
    claim: Law | Solves | Asks
    proof: By | Block | None
    mentions: Mentions


def number(token: Token, what: str, most: int) -> int:
    digits = token.lstrip("0") or "0"
    if len(digits) > 30 or int(digits) > most:
        raise Misread(token.start_pos, f"{what} is over the limit of {most:,}")
    return int(digits)


class Builder:
    """One method for each rule of the grammar, given that rule's children."""

    def __init__(self) -> None:
        self._mentions: Mentions = {}
        self._latest_sign = token_at("SIGN", "=", 0)

    def take_mentions(self) -> Mentions:
        mentions, self._mentions = self._mentions, {}
        return mentions

    def file(self, declarations: list[object]) -> list[object]:
        return declarations

    def lone_term(self, children: list[Term]) -> Let:
        return Let(token_at("NAME", "term", 0), children[0], self.take_mentions())

    def lone_claim(self, children: list[Any]) -> Theorem:
        return self.theorem([token_at("NAME", "theorem", 0), token_at("NAME", "claim", 0), None, *children])

    def include(self, children: list[Token]) -> Import:
        return Import(children[0])

    def theory(self, children: list[Token]) -> SetTheory:
        return SetTheory(children[0])

    def actions(self, names: list[Token]) -> Actions:
        return Actions(names)

    def let(self, children: list[Any]) -> Let:
        name, sign, term = children
        require_equals(sign)
        return Let(name, term, self.take_mentions())

    def theorem(self, children: list[Any]) -> Theorem:
        keyword, name, _, claim, proof = children
        return Theorem(keyword, name, claim, proof, self.take_mentions())

    def plain_law(self, children: list[Statement]) -> Law:
        return Law((), children[0])

    def conditional_law(self, children: list[Statement]) -> Law:
        return Law(tuple(children[:-1]), children[-1])

    def solution(self, children: list[Any]) -> Solves:
        return Solves(children[0], False, children[1:])

    def least_solution(self, children: list[Any]) -> Solves:
        return Solves(children[0], True, children[1:])

    def value(self, children: list[Any]) -> tuple[Token, Term]:
        name, sign, term = children
        require_equals(sign)
        return name, term

    def system(self, children: list[Any]) -> SystemBlock:
        return SystemBlock(children[0], children[1:], self.take_mentions())

    def constraint(self, children: list[Any]) -> tuple[Any, ...]:
        return tuple(children)

    def automaton(self, children: list[Any]) -> GraphBlock:
        return self._graph("automaton", children)

    def machine(self, children: list[Any]) -> GraphBlock:
        return self._graph("machine", children)

    def standard_machine(self, children: list[Any], in_file: bool = False) -> ImportedMachine:
        name, sign, text, alphabet = children
        if sign != "=":
            raise Misread(sign.start_pos, "a machine is defined with `=`")
        return ImportedMachine(name, text, in_file, alphabet)

    def machine_file(self, children: list[Any]) -> ImportedMachine:
        return self.standard_machine(children, True)

    def alphabet(self, children: list[Token]) -> list[Token]:
        return children

    def transfer(self, children: list[Token]) -> Transfer:
        return Transfer(children[0], children[1], children[3])

    def do(self, children: list[Any]) -> Do:
        keyword, label, reads, _, writes, move = children
        return Do(keyword, label, reads, writes, move)

    def machine_claim(self, children: list[Any]) -> Asks:
        name, query, inputs, within = children
        plain = isinstance(query[-1], Token) and query[-1].type in ("HALTS", "ACCEPTS")
        return Asks(name, query if plain else query[:-1], None if plain else query[-1], inputs, within)

    def lengths(self, children: list[Any]) -> Lengths:
        name, sign, length = children
        if name.value != "length" or (sign and sign.value != "<="):
            raise Misread(
                name.start_pos, 'inputs are written `"101"`, `length 8`, `length <= 8` or `x: 8 bits`'
            )
        return Lengths(sign, length)

    def numbers(self, children: list[Any]) -> Numbers:
        return Numbers(children[:-1], children[-1])

    def _graph(self, kind: str, children: list[Any]) -> GraphBlock:
        name, *items = children
        edges = [item for item in items if isinstance(item, Edge)]
        headers = [item for item in items if not isinstance(item, Edge)]
        return GraphBlock(kind, name, headers, edges, self.take_mentions())

    def edge(self, children: list[Any]) -> Edge:
        return Edge(*children)

    def header(self, children: list[Token]) -> tuple[Token, list[Token]]:
        return children[0], children[1:]

    def state(self, children: list[Token]) -> Token:
        token = children[0]
        return token_at(token.type, unescape(token), token.start_pos) if token.type == "STRING" else token

    def least_at(self, children: list[Any]) -> Term:
        """The resolver puts the system for its name, and the variable's number for the second operand."""
        system, state = children
        if system.op != Op.ACTION:
            raise Misread(state.start_pos, "`[X]` follows the name of a system; a substitution is `[a := b]`")
        text = f"{system}[{state_text(state.value)}]"
        self._mentions.setdefault(text, state)
        return node(Op.SOLUTION, (system, node(Op.VARIABLE, (), state.value)), text)

    def statement(self, children: list[Any]) -> Statement:
        left, self._latest_sign, right = children
        return Statement(left, cast(Sign, self._latest_sign.value), right)

    def proof(self, children: list[Any]) -> By | Block:
        *haves, last = children
        return last if isinstance(last, By) else Block(haves, last[0], last[1:])

    def have(self, children: list[Any]) -> Have:
        return Have(*children)

    def chain(self, children: list[Any]) -> list[Any]:
        return children

    column = query = order = field = chain

    def step(self, children: list[Any]) -> RawStep:
        sign, term, by = children
        return RawStep(sign, term, by.reasons if by else [])

    def by(self, children: list[Any]) -> By:
        return By(self._latest_sign, children)

    def reason(self, children: list[Any]) -> RawReason:
        return RawReason(children[0], children[1] or [])

    def term(self, children: list[Any]) -> Term:
        summands: list[Term] = []
        threads: list[Term] = []
        sequence = [children[0]]
        for index in range(1, len(children), 2):
            operator = children[index].value
            if operator != ".":
                threads.append(group(Op.SEQ, sequence))
                sequence = []
                if operator == "+":
                    summands.append(group(Op.PAR, threads))
                    threads = []
            sequence.append(children[index + 1])
        return group(Op.SUM, [*summands, group(Op.PAR, [*threads, group(Op.SEQ, sequence)])])

    def name(self, children: list[Token]) -> Term:
        name = children[0].value
        self._mentions.setdefault(name, children[0])
        return action(name)

    def constant(self, children: list[Token]) -> Term:
        token = children[0]
        if token.value not in ("0", "1"):
            raise Misread(token.start_pos, "the only numbers that are terms are 0 and 1; a power is `x^3`")
        return ONE if token.value == "1" else ZERO

    def step_of_actions(self, names: list[Token]) -> Term:
        return group(Op.PAR, [self.name([name]) for name in names])

    def star(self, children: list[Term]) -> Term:
        return node(Op.STAR, (children[0],))

    def parallel_star(self, children: list[Term]) -> Term:
        return node(Op.PSTAR, (children[0],))

    def power(self, children: list[Any]) -> Term:
        return node(Op.POWER, (children[0],), str(number(children[1], "this power", MAX_POWER)))

    def parallel_power(self, children: list[Any]) -> Term:
        return node(Op.PPOWER, (children[0],), str(number(children[1], "this power", MAX_POWER)))

    def substitution(self, children: list[Any]) -> Term:
        body, bindings = children
        for name, _ in bindings:
            self.name([name])
        return node(Op.SUBST, (body, *(value for _, value in bindings)), " ".join(n for n, _ in bindings))

    def bindings(self, bindings: Bindings) -> Bindings:
        require_distinct([name for name, _ in bindings], "is given two values; keep one")
        return bindings

    def binding(self, children: list[Any]) -> tuple[Token, Term]:
        return children[0], children[1]


def require_equals(sign: Token) -> None:
    if sign.value != "=":
        raise Misread(sign.start_pos, f"write `=` here, not `{sign}`")


def require_distinct(names: list[Token], problem: str) -> None:
    seen = set()
    for name in names:
        if name.value in seen:
            raise Misread(name.start_pos, f"`{name}` {problem}")
        seen.add(name.value)
