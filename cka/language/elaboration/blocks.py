"""The headers and the states of a block, which automata and machines write alike."""

from collections.abc import Sequence
from itertools import chain
from operator import attrgetter

from cka.language import syntax
from cka.language.elaboration.words import require_distinct
from cka.language.source import SourceError
from cka.language.spelling import suggestion

Headers = dict[str, list[syntax.Word]]


def read_headers(block: syntax.AutomatonBlock | syntax.MachineBlock, known: Sequence[str]) -> Headers:
    written = [item for item in block.items if isinstance(item, syntax.Header)]
    require_distinct((header.name for header in written), "is given twice; keep one")
    for header in written:
        name = header.name.text
        if name not in known:
            hint = suggestion(name, known) or f"; the headers are {', '.join(known)}"
            raise SourceError(header.start, f"there is no header `{name}`{hint}")
        if name in ("start", "rows", "kind", "heads") and len(header.values) != 1:
            raise SourceError(
                header.values[1].start if header.values else header.start, f"`{name}` takes one value"
            )
    headers = {header.name.text: header.values for header in written}
    if "start" not in headers:
        message = f"`{block.name.text}` has no start state; add a line such as `start: q0`"
        raise SourceError(block.name.start, message)
    return headers


def number_states(headers: Headers, edges: Sequence[syntax.Edge | syntax.Transition]) -> dict[str, int]:
    """Each state's number. The start is 0."""
    ends = chain.from_iterable(map(attrgetter("source", "target"), edges))
    names = dict.fromkeys(map(attrgetter("text"), chain(headers["start"], ends, headers.get("final", ()))))
    return {name: number for number, name in enumerate(names)}
