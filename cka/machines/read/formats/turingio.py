"""The YAML of turingmachine.io. It is read as a graph of nodes, so scalars stay text and aliases stay shared."""

import re
from collections.abc import Iterator
from typing import Any

import yaml
from yaml import MappingNode, Node, ScalarNode, SequenceNode

from cka.core.fuel import Fuel
from cka.language.source import SourceError
from cka.language.spelling import listed
from cka.machines.read.formats.imported import ImportedMachine, ImportedRule

_MOVES = {"L": -1, "R": 1}
_DEEPEST = 50
_MOST_ENTRIES = 1_000_000
_KEYS = ("blank", "start state", "table", "input", "synonyms")
_REFUSING = re.compile("(no|un|(do|does|ca|wo)n'?t|rej).*accept|accept.*rej|err|fail")
_INSTRUCTION = "an instruction is `L`, `R`, a synonym, or a map such as `{write: 1, R: next}`"


class _Loader(yaml.BaseLoader):
    spanning: Any = None  # the last quoted text that spans lines

    def scan_flow_scalar(self, style: str) -> Any:
        token = yaml.BaseLoader.scan_flow_scalar(self, style)
        if token.start_mark.line != token.end_mark.line:
            self.spanning = token
        return token

    def scan_tag(self) -> Any:
        loader: Any = self
        if loader.prefix(2) != "!!":
            raise SourceError(
                loader.index, "`!` begins a YAML tag, which is not supported; write the symbol as '!'"
            )
        return yaml.BaseLoader.scan_tag(loader)

    def save_possible_simple_key(self) -> None:
        """The scanner's time is quadratic in the depth of brackets."""
        if self.flow_level > _DEEPEST:
            raise RecursionError
        super().save_possible_simple_key()

    def parse_flow_sequence_entry(self, first: bool = False) -> Any:
        """The site allows empty items, as in `[,a,b]`."""
        loader: Any = self
        if not first and loader.check_token(yaml.FlowEntryToken):
            loader.get_token()
            first = True
        if loader.check_token(yaml.FlowEntryToken):
            loader.state = loader.parse_flow_sequence_entry
            return loader.process_empty_scalar(loader.peek_token().start_mark)
        return yaml.BaseLoader.parse_flow_sequence_entry(loader, first)


def _misread(node: Node, message: str) -> SourceError:
    return SourceError(node.start_mark.index, message)


def _syntax_error(error: yaml.MarkedYAMLError, text: str, spanning: Any) -> SourceError:
    """What is left open is only noticed later, often at the end. The error points to where it began."""
    last, noticed, began = max(len(text.rstrip()) - 1, 0), error.problem_mark, error.context_mark
    offset = noticed.index if noticed else 0
    unclosed = "this quote is not closed on its line; end it with the same straight mark"
    if spanning and any(mark and mark.line == spanning.end_mark.line for mark in (noticed, began)):
        return SourceError(spanning.start_mark.index, unclosed)
    if began and (offset > last or error.context == "while scanning a simple key"):
        offset = began.index
        if error.context == "while scanning a quoted scalar":
            return SourceError(offset, unclosed)
    return SourceError(
        min(offset, last),
        f"this YAML cannot be read: {error.problem}; check the indentation, and quote marks such as '*' and '#'",
    )


def _compose(text: str) -> Node:
    # The site's parser takes a tab for a space, except as indentation.
    text = re.sub(r"(?m)^[ \t]++(?=#|$)|(?<=\S)[ \t]+", lambda gap: gap[0].replace("\t", " "), text)
    try:
        loader = _Loader(text)
        node: Node | None = loader.get_single_node()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, loader.spanning) from None
    except yaml.reader.ReaderError as error:
        raise SourceError(error.position, "YAML does not allow this character; remove it") from None
    except (RecursionError, ValueError, OverflowError):
        raise SourceError(0, "this YAML is nested too deeply, or has a bad escape") from None
    if node is None:
        raise SourceError(0, "there is no machine here; it needs `blank`, `start state` and `table`")
    return node


def _is_null(node: Node) -> bool:
    return isinstance(node, ScalarNode) and not node.style and node.value in ("", "~", "null", "Null", "NULL")


def _text(node: Node, what: str) -> str:
    if not isinstance(node, ScalarNode) or re.search("[\0\n\r\x85\u2028\u2029\ud800-\udfff]", node.value):
        raise _misread(node, f"{what} must be one piece of text; put it in quotes")
    return str(node.value)


def _char(node: Node, what: str) -> str:
    if len(text := _text(node, what)) != 1:
        raise _misread(node, f"{what} must be one character; put a space or a mark in quotes, as in ' '")
    return text


def _symbols(key: Node) -> list[str]:
    """As on the site: a list is joined by commas, the key is split at them, and two empty pieces are `,`."""
    items = key.value if isinstance(key, SequenceNode) else [key]
    symbols: list[str] = []
    for piece in ",".join(_text(item, "a symbol") for item in items).split(","):
        if not piece and symbols[-1:] == [""]:
            symbols[-1] = ","
        else:
            symbols.append(piece)
    return [symbol for symbol in symbols if symbol]


def _finals(states: list[str], ends: list[str]) -> tuple[list[str], str]:
    """The site has no final states, so names decide. If they do not, there are none, and the text says why.

    `ends` are the states without rules.
    """
    accepting = [state for state in states if "accept" in state.lower()]
    chosen = accepting or [state for state in ends if "rej" not in state.lower()]
    if not chosen:
        return [], f"no state is named as accepting, among {listed(states)}"
    if (len(chosen) > 1 and not accepting) or any(_REFUSING.search(state.lower()) for state in chosen):
        return [], f"the names do not tell which of {listed(list(dict.fromkeys([*chosen, *ends])))} accept"
    return chosen, ""


class _Reader:
    def __init__(self, imported: ImportedMachine, fuel: Fuel) -> None:
        self._imported = imported
        self._fuel = fuel
        self._synonyms: dict[str, Node] = {}
        self._states: dict[str, Node] = {}
        self.warnings: dict[int, str] = {}
        self.notes: dict[int, str] = {}

    def _entries(self, node: Node, what: str) -> Iterator[tuple[Node, Node]]:
        """A map's entries, and those of the maps that `<<` merges into it."""
        maps, seen = [node], dict[object, Node]()
        for each in maps:
            if not isinstance(each, MappingNode) and not _is_null(each):
                raise _misread(each, f"{what} must be a map of `key: value` lines; check its indentation")
            for key, value in each.value:
                self._fuel.burn(1 + len(key.value))
                name = key.value if isinstance(key, ScalarNode) else tuple(_symbols(key))
                if name == "<<" and not key.style:
                    merged = value.value if isinstance(value, SequenceNode) else [value]
                    self._fuel.burn(len(merged))
                    maps += merged
                elif seen.get(name) is each:
                    raise _misread(key, "this key is given twice; keep one")
                elif name not in seen:
                    seen[name] = each
                    yield key, value

    def fields(self, node: Node, what: str) -> dict[str, Node]:
        return {_text(key, "a key"): value for key, value in self._entries(node, what)}

    def read(self, root: Node) -> None:
        imported, fields = self._imported, self.fields(root, "a machine")
        if "tapes" in fields and _text(fields["tapes"], "`tapes`") != "1":
            raise _misread(fields["tapes"], "a machine with several tapes is not supported; it must have one")
        for key in ("blank", "start state", "table"):
            if key not in fields:
                raise _misread(root, f"this machine has no `{key}`; add it, in lower case")
        for key in fields.keys() - {*_KEYS, "name", "positions"}:
            self.warnings[fields[key].start_mark.index] = f"`{key}` is not part of the format, and is ignored"
        imported.blanks = _char(fields["blank"], "`blank`")
        imported.input = (
            _text(fields["input"], "`input`") if "input" in fields and not _is_null(fields["input"]) else ""
        )
        self._synonyms = self.fields(fields["synonyms"], "`synonyms`") if "synonyms" in fields else {}
        self._states = self.fields(fields["table"], "`table`")
        imported.start = self._state(fields["start state"])
        ends = []
        for state, rules in self._states.items():
            entries = list(self._entries(rules, f"the state `{state}`"))
            if not entries:
                ends.append(state)
            self._read_rules(state, entries)
        imported.finals, imported.unclear_finals = _finals(list(self._states), ends)

    def _state(self, node: Node) -> str:
        if (name := _text(node, "a state")) not in self._states:
            raise _misread(node, f"the state `{name}` is not in `table`; add a line `{name}:` if it halts")
        return name

    def _read_rules(self, state: str, entries: list[tuple[Node, Node]]) -> None:
        """Of two keys for one symbol the later wins. The site is JavaScript, where a lone digit comes first."""
        moves, blank = dict[str, ImportedRule](), self._imported.blanks
        for key, value in sorted(entries, key=lambda entry: entry[0].value not in list("0123456789")):
            writes, move, target = self._instruction(value, state)
            if not (symbols := _symbols(key)):
                self.notes[key.start_mark.index] = (
                    "this key names no symbol, so it never matches; a space is ' ' and a comma is ','"
                )
            for symbol in symbols:
                if len(symbol) > 1:
                    self.warnings[key.start_mark.index] = (
                        f"`{symbol}` is not one character, so it never matches"
                    )
                    continue
                new = ImportedRule(
                    state, symbol.replace(blank, ""), writes and writes.replace(blank, ""), move, target
                )
                if moves.get(symbol, new) != new:
                    self.warnings[key.start_mark.index] = (
                        f"`{symbol}` has two rules in `{state}`; this one is used"
                    )
                moves[symbol] = new
        for each in moves.values():
            self._imported.add(each, 0)

    def _instruction(self, node: Node, state: str) -> tuple[str | None, int, str]:
        if isinstance(node, ScalarNode) and node.value not in _MOVES:
            node = self._synonyms.get(node.value, node)
        if isinstance(node, ScalarNode) and node.value in _MOVES:
            return None, _MOVES[node.value], state
        fields = self.fields(node, "an instruction") if isinstance(node, MappingNode) else {}
        writes = _char(fields.pop("write"), "`write`") if "write" in fields else None
        if list(fields) not in (["L"], ["R"]):
            raise _misread(node, _INSTRUCTION)
        ((move, target),) = fields.items()
        stays = _is_null(target) and target.value not in self._states
        return writes, _MOVES[move], state if stays else self._state(target)


def read_turingio(text: str, imported: ImportedMachine) -> None:
    with Fuel(_MOST_ENTRIES + len(text)) as fuel:
        reader, root = _Reader(imported, fuel), _compose(text)
        fields = reader.fields(root, "a machine")
        wrapped = fields.get("source code")
        if wrapped is not None and not isinstance(wrapped, ScalarNode):
            raise _misread(wrapped, "`source code` must be text; begin it with `|`")
        for key in (*_KEYS, "tapes"):
            if wrapped is not None and key in fields:
                raise _misread(fields[key], f"`{key}` is outside `source code`; indent it, or remove it")

        def outer(offset: int) -> int:
            """An export's inner text is found again line by line, if it is written as a block."""
            if wrapped is None or wrapped.style != "|":
                return offset if wrapped is None else int(wrapped.start_mark.index)
            before, source = wrapped.value[:offset].split("\n"), imported.source
            first = source.line(wrapped.start_mark.index) + 1
            start = source.offset(first + len(before) - 1)
            line = wrapped.value[offset - len(before[-1]) :].partition("\n")[0]
            return max(text.find(line, start), start) + len(before[-1])

        try:
            reader.read(root if wrapped is None else _compose(wrapped.value))
        except SourceError as error:
            raise SourceError(outer(error.offset), error.message) from None
        for offset, message in sorted(reader.warnings.items())[:100]:
            imported.warn(outer(offset), message)
        for offset, message in sorted(reader.notes.items())[:100]:
            imported.note(outer(offset), message)
        return
    raise SourceError(
        0, f"the aliases of this YAML expand to over {_MOST_ENTRIES:,} entries; write the rules out"
    )
