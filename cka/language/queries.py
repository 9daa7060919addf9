"""Claims about machines: `MACHINE QUERY [on INPUTS] [within N]`."""

import re
from typing import cast

from cka.language import syntax
from cka.language.expressions import read_expression
from cka.language.lexer import Token
from cka.language.scope import Resolver, Scope
from cka.language.source import Misread
from cka.language.spelling import suggestion
from cka.model.machines import Inputs, Machine, MachineClaim, Query
from cka.model.names import state_text, unescape
from cka.terms import Op, Term, subterms

LONGEST_INPUT = 1_000_000
_LONGEST_BOUND = 10**18
_ITEM = re.compile(
    r"(?:\[(?P<class>(?:\\.|[^\]\\])*)\]|(?P<one>\\.|[^\[\]{}\\]))(?:\{(?P<count>[0-9]{1,9})\})?"
)


def _machine(name: Token, scope: Scope) -> Machine:
    found = scope.terms.find(name)
    if not isinstance(found, Machine):
        known = [key for key, value in scope.terms.visible().items() if isinstance(value, Machine)]
        hint = suggestion(name, known) or "; define it above, or give its file with --load"
        raise Misread(name.start_pos, f"`{name}` is not a machine{hint}")
    return found


def read_machine_claim(written: syntax.Asks, scope: Scope, resolve: Resolver) -> tuple[MachineClaim, str]:
    """The claim, and its text."""
    machine = _machine(written.machine, scope)
    query, argument = cast(Query, " ".join(written.query)), written.argument
    inputs, inputs_text = _inputs(written.inputs, machine)
    within = None if written.within is None else syntax.number(written.within, "this bound", _LONGEST_BOUND)
    claim = MachineClaim(machine, query, inputs, within)
    shown = "" if argument is None else str(argument)
    if isinstance(argument, Term):
        claim = claim._replace(term=resolve(argument))
        if query == "performs" and not _is_word(claim.term):
            raise Misread(written.query[0].start_pos, "`performs` takes one word of steps, such as `a.<b,c>`")
    elif argument is not None and query == "agrees with":
        claim = claim._replace(other=(other := _machine(argument, scope)))
        if set(machine.spell(machine.alphabet)) != set(other.spell(other.alphabet)):
            raise Misread(
                argument.start_pos, "these machines have different alphabets, so they cannot be compared"
            )
    elif argument is not None and query in ("outputs", "computes"):
        shown = f'"{argument}"'
        if query == "outputs":
            claim = claim._replace(output=_output(argument, machine))
        else:
            claim = claim._replace(expression=read_expression(argument, [name for name, _ in inputs.numbers]))
    elif argument is not None:
        if argument.value not in machine.states:
            hint = suggestion(argument.value, machine.states)
            raise Misread(argument.start_pos, f"`{machine.name}` has no state `{argument}`{hint}")
        claim, shown = claim._replace(state=machine.states.index(argument.value)), state_text(argument.value)
    if written.inputs is None and reads_input(claim):
        inputs_text = 'on ""'
    bound = "" if claim.within is None else f"within {claim.within}"
    return claim, " ".join(filter(None, [written.machine.value, query, shown, inputs_text, bound]))


def reads_input(claim: MachineClaim) -> bool:
    """Whether some input can make a difference to what the claim's machines do."""
    return any(
        machine.alphabet and (machine.classical or any(rule.kind == "read" for rule in machine.rules))
        for machine in filter(None, (claim.machine, claim.other))
    )


def _is_word(term: Term) -> bool:
    steps = Op.ACTION | Op.ONE | Op.PAR | Op.PPOWER
    nested = any(sub.op & (Op.PAR | Op.PPOWER) and sub.ops & ~steps for sub in subterms(term))
    return not (nested or term.ops & ~(steps | Op.SEQ | Op.POWER))


def _output(token: Token, machine: Machine) -> str:
    text, known = unescape(token.value), set("".join(machine.symbols))
    for char in text:
        if char not in known:
            raise Misread(
                token.start_pos, f"`{machine.name}` has no symbol `{char}`, so it cannot output that"
            )
    return text


def _inputs(written: syntax.RawInputs | None, machine: Machine) -> tuple[Inputs, str]:
    alphabet = machine.spell(machine.alphabet)
    match written:
        case None:
            return Inputs(), ""
        case syntax.Lengths(sign, count):
            length = syntax.number(count, "this length", LONGEST_INPUT)
            if length and not alphabet and sign is None:
                raise Misread(
                    count.start_pos, f"there is no such input: `{machine.name}` has an empty alphabet"
                )
            return Inputs(
                (alphabet,) * length * bool(alphabet), sign is not None
            ), f"on length {'<= ' * bool(sign)}{length}"
        case syntax.Numbers(fields, order):
            if not {"0", "1"} <= set(alphabet):
                raise Misread(
                    fields[0][0].start_pos, f"binary numbers need 0 and 1 in the alphabet of `{machine.name}`"
                )
            text = ", ".join(f"{name}: {width} bit{'s' * (width != '1')}" for name, width in fields)
            return _numbers(fields, order), " ".join(["on", text, *order])
    return Inputs(_pattern(written, machine)), f'on "{written}"'


def _numbers(fields: list[tuple[Token, Token]], order: list[str]) -> Inputs:
    syntax.require_distinct([name for name, _ in fields], "names two inputs; rename one")
    widths = [syntax.number(width, "this width", LONGEST_INPUT // len(fields)) for _, width in fields]
    if 0 in widths:
        raise Misread(fields[widths.index(0)][1].start_pos, "a number has at least one bit")
    highest_first = "highest" in order
    bits = [(number, bit) for number, width in enumerate(widths) for bit in range(width)]
    bits.sort(
        key=lambda each: (0 if "interleaved" in order else each[0], -each[1] if highest_first else each[1])
    )
    places = {bit: at for at, bit in enumerate(bits)}
    numbers = tuple(
        (name.value, tuple(places[number, bit] for bit in range(widths[number])))
        for number, (name, _) in enumerate(fields)
    )
    return Inputs(("01",) * len(bits), False, numbers, highest_first)


def _pattern(token: Token, machine: Machine) -> tuple[str, ...]:
    alphabet, classes, at = machine.spell(machine.alphabet), list[str](), 0
    while at < len(token):
        place, item = token.start_pos + 1 + at, _ITEM.match(token.value, at)
        if item is None:
            raise Misread(
                place, 'an input pattern is like "1?[01]{8}"; put `\\` before a bracket that is a symbol'
            )
        chars = alphabet if item["one"] == "?" else _class(item["one"] or item["class"], alphabet, place)
        for char in chars:
            if char not in alphabet:
                raise Misread(
                    place,
                    f"`{char}` is not in the alphabet of `{machine.name}`, which is {', '.join(alphabet) or 'empty'}",
                )
        count = int(item["count"] or 1)
        if not chars:
            raise Misread(place, "no symbol fits here, so the set of inputs is empty")
        if len(classes) + count > LONGEST_INPUT:
            raise Misread(place, f"this input is over the limit of {LONGEST_INPUT:,} symbols")
        classes += [chars] * count
        at = item.end()
    return tuple(classes)


def _class(text: str, alphabet: str, place: int) -> str:
    """The characters of a class. `a-c` is a range, unless `-` is a symbol."""

    def spelt(match: re.Match[str]) -> str:
        if not match[1] and match[2] > match[3]:
            raise Misread(place, f"the range `{match[0]}` runs backwards; write `{match[0][::-1]}`")
        return match[1] or "".join(map(chr, range(ord(match[2]), ord(match[3]) + 1)))

    return "".join(
        dict.fromkeys(unescape(text) if "-" in alphabet else re.sub(r"\\(.)|([^\\])-([^\\])", spelt, text))
    )
