"""A claim as passes over its input, after which the last letter says whether the claim fails.

A head that reads lines at [i] must remember an answer for each of their values, which takes exponentially many
states. But `accept` matters only at the last position, and two outputs differ if they do at one guessed position.
A line that is needed only at such a *focus* is 0 elsewhere, and its heads remember only the answer for the focus.
"""

from collections import Counter, defaultdict
from typing import Literal, NamedTuple, assert_never

from cka.machines.model import machines
from cka.machines.model.machines import Inputs, Matching
from cka.machines.model.patterns import Pattern, literal
from cka.machines.semantics.patterns import matches
from cka.machines.transformers.model import (
    ACCEPT,
    INPUT,
    OUTPUT,
    Apply,
    Choice,
    Compared,
    Constant,
    Expression,
    Head,
    Index,
    Read,
    Transformer,
    TransformerClaim,
    parts_of,
)
from cka.machines.transformers.semantics.passes import (
    NO_ANSWER,
    Count,
    Formula,
    Guess,
    Match,
    Pass,
    Rule,
    Scan,
    columns_read,
)

_Focus = Literal["everywhere", "last", "guessed"]
_FALSE, _TRUE, _NO_ANSWER = Constant(0), Constant(1), Constant(NO_ANSWER)
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_FARTHEST = 1000  # of the constants that positions are compared with


class NotFiniteState(Exception):
    """The claim counts, has an expression, or is about an ordinary machine."""


class Plan(NamedTuple):
    """The last pass goes forwards, and keeps these two columns, and the input if its places have different symbols."""

    passes: list[Pass]
    fails: str  # in the last letter, it is 0 for every guess exactly if the claim holds on the input
    accepts: str  # in the last letter, for `agrees with`


def plan_of(claim: TransformerClaim) -> Plan:
    """For runs without a bound. Raises `NotFiniteState`."""
    columns = _Columns()
    wrong, accepts = columns.verdict(claim)
    wrong = Apply("|", columns.faults, columns.formula(wrong, "last"))
    fails = columns.formula(columns.head(Head("any", "<=", _at_j(columns.formula(wrong)), _TRUE, _FALSE)))
    accepted = columns.formula(accepts, "last")
    needed = {fails.line, accepted.line}
    if isinstance(claim.inputs, Inputs) and len({each.symbols for each in claim.inputs.stretches}) > 1:
        needed.add(INPUT)
    steps: list[tuple[str, Rule, bool | None, set[str]]] = [("", Formula(_FALSE), False, needed)]
    for (_, rule, backwards), name in reversed(columns.names.items()):
        if name in needed:
            steps.append((name, rule, backwards, needed))
            needed = needed - {name} | set(columns_read(rule))
    passes, direction = [], False
    for name, rule, backwards, kept in reversed(steps):
        direction = direction if backwards is None else backwards  # turning round may take many states
        passes.append(Pass(name, rule, direction, tuple(sorted(kept))))
    return Plan(passes, fails.line, accepted.line)


class _Columns:
    """Each column is made once, after those that it reads."""

    def __init__(self) -> None:
        self.names: dict[tuple[type, Rule, bool | None], str] = {}
        self.faults: Expression = _FALSE  # 0, but for a fault where a line has one
        self._last = self.formula(Apply("==", self._column(Count(2), True), _TRUE))

    def verdict(self, claim: TransformerClaim) -> tuple[Expression, Expression]:
        """At the last position: whether the query fails, and whether a run of `agrees with` accepts."""
        subject, query = claim.subject, claim.query
        match query:
            case Compared("agrees with", other):
                (accepts, output), (too, same) = (self._lines(each, "guessed") for each in (subject, other))
                differs = _at_j(self.formula(Apply("!=", output or _FALSE, same or _FALSE)))
                anywhere = self.head(Head("any", "<=", differs, _TRUE, _FALSE))
                return Apply("|", Apply("!=", accepts, too), Apply("&", accepts, anywhere)), accepts
            case Compared(_, other):
                return Apply("!=", self._lines(subject)[0], self._lines(other)[0]), _FALSE
            case machines.Recognizes(language) | machines.Decides(language):
                if not isinstance(language, Matching) or language.where is not None:
                    raise NotFiniteState
                inside = self._matches(Read(INPUT, "i"), language.pattern)
                return Apply("!=", inside, self._lines(subject)[0]), _FALSE
            case machines.Outputs() | machines.OutputsMatching():
                accepts, output = self._lines(subject, "everywhere")
                pattern = literal(query.text) if isinstance(query, machines.Outputs) else query.pattern
                right = self._matches(output, pattern) if output else Constant(int(matches(pattern, "")))
                return Apply("==", Apply("&", accepts, right), _FALSE), _FALSE
            case machines.Accepts() | machines.AlwaysAccepts():
                return Apply("==", self._lines(subject)[0], _FALSE), _FALSE
            case machines.NeverAccepts() | machines.Rejects():
                return self._lines(subject)[0], _FALSE
            case machines.Halts() | machines.NeverHalts():
                self._lines(subject)
                return Constant(int(isinstance(query, machines.NeverHalts))), _FALSE
            case machines.Computes():
                raise NotFiniteState
            case _:
                assert_never(query)

    def formula(self, value: Expression, focus: _Focus = "everywhere") -> Read:
        if focus != "everywhere":
            value = Choice(self._mark(focus), value, _FALSE)
        return value if isinstance(value, Read) else self._column(Formula(value))

    def head(self, head: Head, focus: _Focus = "everywhere") -> Expression:
        """Of one whose parts read columns."""
        value = {"any": Choice(head.value, _TRUE, _NO_ANSWER), "all": Choice(head.value, _NO_ANSWER, _FALSE)}
        answer = self._keyed(Choice(head.condition, value.get(head.function, head.value), _NO_ANSWER), focus)
        masks = [head.mask] if head.mask != "all" else ["<="] if focus == "last" else ["<=", ">"]
        downwards, result = head.function == "last", head.otherwise
        for mask in masks if downwards else reversed(masks):  # the side that is searched first goes outermost
            backwards = ">" in mask
            found = self._column(Scan(answer, "=" in mask, nearest=downwards != backwards), backwards)
            result = Choice(Apply("==", found, _NO_ANSWER), result, found)
        return self.formula(result, focus)

    def _column(self, rule: Rule, backwards: bool | None = None) -> Read:
        return Read(self.names.setdefault((type(rule), rule, backwards), str(len(self.names))), "i")

    def _matches(self, column: Read, pattern: Pattern) -> Read:
        return self.formula(self._column(Match(column, pattern), False), "last")

    def _mark(self, focus: _Focus) -> Read:
        """It is true at one position. The guessed one is the first with a 1, or else the last."""
        if focus == "last":
            return self._last
        guess = self._column(Guess())
        is_first = self.head(Head("all", "<", Apply("==", _at_j(guess), _FALSE), _TRUE, _TRUE))
        return self.formula(Apply("&", Apply("|", guess, self._last), is_first))

    def _lines(self, transformer: object, output: _Focus | None = None) -> tuple[Expression, Read | None]:
        """Whether it accepts, as 0 or 1 at the last position, and its output."""
        if not isinstance(transformer, Transformer):
            raise NotFiniteState
        known = {INPUT: Read(INPUT, "i")}
        for name, focus in _foci(transformer, output).items():
            line = known[name] = self.formula(self._lowered(transformer.lines[name], known, focus), focus)
            if _may_fault(transformer.lines[name]):
                self.faults = self.formula(Apply("|", self.faults, Apply("!=", line, line)))
        accepts = self.formula(Apply("!=", known.get(ACCEPT, _TRUE), _FALSE), "last")
        return accepts, self.formula(known[OUTPUT], output) if output and OUTPUT in known else None

    def _lowered(self, expression: Expression, known: dict[str, Read], focus: _Focus) -> Expression:
        def lowered(part: Expression) -> Expression:
            match part:
                case Constant():
                    return part
                case Index() | Head("sum"):
                    raise NotFiniteState
                case Read(line, at):
                    return known[line]._replace(at=at)
                case Apply(sign, left, right):
                    return self._of_positions(part) or Apply(sign, lowered(left), lowered(right))
                case Choice():
                    return Choice(*map(lowered, part))
                case Head(function, mask, value, condition, otherwise):
                    inner = Head(function, mask, lowered(value), lowered(condition), lowered(otherwise))
                    return self.head(inner, focus)
                case _:
                    assert_never(part)

        return lowered(expression)

    def _keyed(self, part: Expression, focus: _Focus) -> Expression:
        """Each largest part that is about i alone becomes a column. Its value at a focus is copied to every j."""
        places = {
            each.at if isinstance(each, Read) else "j"
            for each in parts_of(part)
            if isinstance(each, Read | Index)
        }
        if places == {"i"}:
            key = self.formula(part, focus)
            if focus == "everywhere":
                return key
            return _at_j(
                self.formula(
                    self.head(Head("first", "all", _at_j(key), _at_j(self._mark(focus)), _NO_ANSWER))
                )
            )
        if isinstance(part, Apply):
            return Apply(part.sign, self._keyed(part.left, focus), self._keyed(part.right, focus))
        return Choice(*(self._keyed(each, focus) for each in part)) if isinstance(part, Choice) else part

    def _of_positions(self, test: Apply) -> Expression | None:
        """A comparison of i, j, n, n - i, n - j or j - i with a constant, which counting to just past it decides."""
        terms = _linear(Apply("-", test.left, test.right)) if test.sign in _COMPARISONS else None
        if terms is None or abs(constant := terms[""]) > _FARTHEST:
            return None
        so_far, to_go = (self._column(Count(abs(constant) + 2), backwards) for backwards in (False, True))
        quantities: dict[tuple[int, ...], Expression] = {  # by the factors of i, j and n
            (1, 0, 0): Apply("-", so_far, _TRUE),
            (0, 1, 0): Apply("-", _at_j(so_far), _TRUE),
            (0, 0, 1): Apply("+", Apply("-", so_far, _TRUE), to_go),
            (-1, 0, 1): to_go,
            (0, -1, 1): _at_j(to_go),
            (-1, 1, 0): Index("j"),
        }
        if quantity := quantities.get(tuple(terms[name] for name in "ijn")):
            return Apply(test.sign, quantity, Constant(-constant))
        quantity = quantities.get(tuple(-terms[name] for name in "ijn"))
        return quantity and Apply(test.sign, Constant(constant), quantity)


def _linear(expression: Expression) -> Counter[str] | None:
    """The factors of a sum of indices and numbers. That of "" is the constant."""
    match expression:
        case Constant(int(number)):
            return Counter({"": number})
        case Index(name):
            return Counter({name: 1})
        case Apply("+" | "-" as sign, left, right):
            if (terms := _linear(left)) is not None and (more := _linear(right)) is not None:
                (terms.update if sign == "+" else terms.subtract)(more)
                return terms
    return None


def _foci(transformer: Transformer, output: _Focus | None) -> dict[str, _Focus]:
    """Where each line is needed, in their order. Those that are needed nowhere are left out."""
    needs = defaultdict[str, set[_Focus]](set, {ACCEPT: {"last"}, OUTPUT: {output} if output else set()})
    foci: dict[str, _Focus] = {}
    for name, expression in reversed(transformer.lines.items()):
        if _may_fault(expression) or len(needs[name]) > 1:
            needs[name] = {"everywhere"}
        for focus in needs[name]:
            foci[name] = focus
            for each in parts_of(expression):
                if isinstance(each, Read):
                    needs[each.line].add(focus if each.at == "i" else "everywhere")
    return dict(reversed(foci.items()))


def _may_fault(expression: Expression) -> bool:
    return any(
        not (isinstance(each.right, Constant) and int(each.right.value) > 0)
        for each in parts_of(expression)
        if isinstance(each, Apply) and each.sign in ("//", "%", "<<", ">>")
    )


def _at_j(column: Read) -> Read:
    return column._replace(at="j")
