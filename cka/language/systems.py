"""`system` and `automaton` blocks, and the claims about their solutions."""

from cka.language import syntax
from cka.language.lexer import Token
from cka.language.scope import Resolver, Scope, system_behind
from cka.language.source import Misread
from cka.language.spelling import suggestion
from cka.model.claims import SolutionClaim
from cka.model.names import state_text
from cka.model.systems import System, solution_at, system_of, variable
from cka.terms import ONE, Op, Term, action, group, node, postorder, show, subterms


def read_system(block: syntax.SystemBlock, scope: Scope) -> Term:
    names = [name for name, _, _ in block.constraints]
    if not names:
        raise Misread(block.name.start_pos, "this system has no constraint; write one such as `X >= a.X + b`")
    syntax.require_distinct(names, "has two constraints; join them with `+`")
    resolve = scope.resolver(
        block.mentions, {name.value: variable(number) for number, name in enumerate(names)}
    )
    rows = []
    for name, sign, written in block.constraints:
        if sign.value == "<=":
            raise Misread(sign.start_pos, "a constraint bounds its variable from below; write `>=` or `=`")
        _require_linear(written, name, {action(each.value) for each in names})
        rows.append(resolve(written))
    exact = tuple(sign.value == "=" for _, sign, _ in block.constraints)
    return System(block.name.value, tuple(name.value for name in names), exact, tuple(rows)).term


def _require_linear(row: Term, place: Token, variables: set[Term]) -> None:
    """Variables may stand only in a summand, or last in a sequence."""
    mentioning = set(variables)
    for sub in subterms(row):
        if not mentioning.isdisjoint(sub.args):
            mentioning.add(sub)
            in_tail = sub.op == Op.SEQ and mentioning.isdisjoint(sub.args[:-1])
            if sub.op != Op.SUM and not in_tail:
                message = (
                    f"`{show(sub, 60)}` is not right-linear; a variable may only end a summand, as in `a.X`"
                )
                raise Misread(place.start_pos, message)


def read_headers(block: syntax.GraphBlock, known: tuple[str, ...]) -> dict[str, list[Token]]:
    syntax.require_distinct([name for name, _ in block.headers], "is given twice; keep one")
    for name, values in block.headers:
        if name.value not in known:
            hint = suggestion(name.value, known) or f"; the headers are {', '.join(known)}"
            raise Misread(name.start_pos, f"there is no header `{name}`{hint}")
        if name.value in ("start", "rows", "kind") and len(values) > 1:
            raise Misread(values[1].start_pos, f"`{name}` takes one value")
    headers = {name.value: values for name, values in block.headers}
    if "start" not in headers:
        raise Misread(
            block.name.start_pos, f"`{block.name}` has no start state; add a line such as `start: q0`"
        )
    return headers


def states_of(block: syntax.GraphBlock, headers: dict[str, list[Token]]) -> dict[str, int]:
    """Each state's number. The start is 0."""
    ends = [state for edge in block.edges for state in (edge.source, edge.target)]
    names = dict.fromkeys(state.value for state in (*headers["start"], *ends, *headers.get("final", ())))
    return {name: number for number, name in enumerate(names)}


def read_label(written: Term, place: Token, resolve: Resolver) -> Term:
    label = resolve(written)
    if label is not ONE and label.ops & ~(Op.ACTION | Op.PAR):
        raise Misread(
            place.start_pos, f"`{show(label, 40)}` is no label; write an action, a step `<a,b>` or `1`"
        )
    return label


def read_automaton(block: syntax.GraphBlock, scope: Scope) -> Term:
    headers = read_headers(block, ("start", "final"))
    finals = headers.get("final", [])
    numbers = states_of(block, headers)
    states = list(numbers)
    resolve = scope.resolver(block.mentions)
    rows: list[list[Term]] = [[] for _ in states]
    for source, target, written in block.edges:
        label, after = read_label(written, target, resolve), variable(numbers[target.value])
        rows[numbers[source.value]].append(after if label is ONE else node(Op.SEQ, (label, after)))
    for state in dict.fromkeys(final.value for final in finals):
        rows[numbers[state]].append(ONE)
    system = System(
        block.name.value, tuple(states), (False,) * len(states), tuple(group(Op.SUM, row) for row in rows)
    )
    return solution_at(system.term, 0, block.name.value)


def read_solution_claim(written: syntax.Solves, scope: Scope, resolve: Resolver) -> tuple[SolutionClaim, str]:
    """The claim, and its text."""
    found = system_behind(scope.terms.find(written.system))
    if found is None:
        hint = suggestion(written.system, scope.definitions())
        raise Misread(written.system.start_pos, f"`{written.system}` is not a system or automaton{hint}")
    system = system_of(found)
    syntax.require_distinct([name for name, _ in written.values], "is given two values; keep one")
    given = {name.value: value for name, value in written.values}
    variables = set(map(action, system.variables)) - set(subterms(found))
    plain: set[Term] = set()  # values share most of their subterms
    for name, value in written.values:
        if name.value not in system.variables:
            hint = suggestion(name.value, system.variables)
            raise Misread(name.start_pos, f"`{system.name}` has no variable `{name}`{hint}")
        for sub in postorder(
            [resolve(value)], lambda term: () if term.op == Op.SOLUTION else term.args, plain
        ):
            plain.add(sub)
            if sub in variables:
                mend = f"write `{system.name}[{sub}]` for the least solution there"
                raise Misread(name.start_pos, f"this value mentions the variable `{sub}`; {mend}")
    for each in system.variables:
        if each not in given:
            raise Misread(written.system.start_pos, f"give a value for every variable; `{each}` has none")
    values = ", ".join(f"{state_text(name)} = {value}" for name, value in given.items())
    text = f"{written.system} has {'least ' * written.least}solution {values}"
    return SolutionClaim(found, written.least, tuple(resolve(given[each]) for each in system.variables)), text
