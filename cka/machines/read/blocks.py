"""`machine` blocks."""

from cka.language import syntax
from cka.language.elaboration.blocks import Headers, number_states, read_headers
from cka.language.elaboration.scope import Scope
from cka.language.elaboration.terms import TermReader
from cka.language.elaboration.words import number
from cka.language.source import SourceError
from cka.machines.model.machines import Machine
from cka.machines.read.rules import MOST_ROWS, RuleReader, is_special


def read_machine(block: syntax.MachineBlock, scope: Scope) -> Machine:
    headers = read_headers(block, ("rows", "start", "final", "alphabet", "symbols", "kind", "heads"))
    transitions = [item for item in block.items if isinstance(item, syntax.Transition)]
    rows, classical, letters = _rows(headers), _is_classical(headers), read_alphabet(headers)
    symbols = list(dict.fromkeys([*letters, *_declared(headers.get("symbols", []))]))
    independent = _is_independent(headers, classical)
    reader = RuleReader(rows, classical, independent, symbols, TermReader(scope))
    states = number_states(headers, transitions)
    finals = {states[state.text] for state in headers.get("final", ())}
    rules = []
    for transition in transitions:
        source, target = states[transition.source.text], states[transition.target.text]
        if source in finals:
            message = f"`{transition.source.text}` is final, so no rule may leave it; add a state after it"
            raise SourceError(transition.start, message)
        if isinstance(transition.operation, syntax.Transfer):
            rules.append(reader.transfer(source, target, transition.operation))
        else:
            rules.append(reader.do(source, target, transition.operation))
    return Machine(
        block.name.text,
        tuple(states),
        tuple(sorted(finals)),
        ("_", *symbols),
        tuple(range(1, len(letters) + 1)),
        rows,
        classical,
        tuple(dict.fromkeys(rules)),
        independent and rows > 1,
    )


def _rows(headers: Headers) -> int:
    if "rows" not in headers:
        return 1
    (word,) = headers["rows"]
    if not isinstance(word, syntax.Number) or not (rows := number(word, "the number of rows", MOST_ROWS)):
        raise SourceError(word.start, "`rows` is a number, 1 or more")
    return rows


def _is_classical(headers: Headers) -> bool:
    if "kind" not in headers:
        return False
    (word,) = headers["kind"]
    if word.text not in ("classical", "step"):
        raise SourceError(word.start, "`kind` is `classical`, or `step`, which is the default")
    return word.text == "classical"


def _is_independent(headers: Headers, classical: bool) -> bool:
    if "heads" not in headers:
        return False
    (word,) = headers["heads"]
    if word.text != "independent":
        raise SourceError(
            word.start, "`heads` can only be `independent`; leave it out for one column of heads"
        )
    if not classical:
        raise SourceError(word.start, "a step machine has one column of heads; add `kind: classical`")
    return True


def _declared(words: list[syntax.Word]) -> list[str]:
    for word in words:
        if is_special(word) or not word.text:
            raise SourceError(word.start, "the blank is always there; do not declare it")
    return list(dict.fromkeys(word.text for word in words))


def read_alphabet(headers: Headers, if_too_long: str = "declare longer ones in `symbols`") -> list[str]:
    if "alphabet" not in headers:
        return ["0", "1"]
    words = headers["alphabet"]
    if len(words) == 1 and words[0].text == "_" and is_special(words[0]):  # it takes no input symbols
        return []
    letters = _declared(words)
    for word in words:
        if len(word.text) != 1:
            raise SourceError(word.start, f"an input symbol is one character; {if_too_long}")
    return letters
