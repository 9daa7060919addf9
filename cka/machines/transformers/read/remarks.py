"""What a block says, but was probably not meant to. Each of these slips could let a claim pass emptily."""

from collections.abc import Iterator

from cka.language.parsing.transformers import HEADERS
from cka.language.spelling import intended_keyword, listed
from cka.machines.transformers.model import ACCEPT, OUTPUT, Index, Read, Transformer, heads_of, parts_of


def warnings_on(transformer: Transformer) -> Iterator[str]:
    only_last = _needed_only_at_the_last_position(transformer)
    for name, expression in transformer.lines.items():
        for head in heads_of(expression):
            where = f"in `{transformer.name}`, the `{head.function}` of `{name}`"
            parts = [*parts_of(head.value), *parts_of(head.condition)]
            at_i = [each.line for each in parts if isinstance(each, Read) and each.at == "i"]
            if at_i and not any(
                each == Index("j") or (isinstance(each, Read) and each.at == "j") for each in parts
            ):
                yield f"{where} never uses `j`; did you mean `{at_i[0]}[j]`?"
            if head.mask == ">" and name in only_last:
                yield f"{where} is needed only at the last position, where no `j > i` exists; change its mask"
    for name in _unread(transformer):
        if header := intended_keyword(name, HEADERS):
            yield f"in `{transformer.name}`, `{name}` is a line that nothing reads; did you mean `{header}:`?"


def notes_on(transformer: Transformer) -> Iterator[str]:
    if unread := [name for name in _unread(transformer) if not intended_keyword(name, HEADERS)]:
        yield f"nothing in `{transformer.name}` reads the line{'s' if unread[1:] else ''} {listed(unread)}"


def _unread(transformer: Transformer) -> list[str]:
    read = {
        part.line for each in transformer.lines.values() for part in parts_of(each) if isinstance(part, Read)
    }
    return [name for name in transformer.lines if name not in read and name not in (ACCEPT, OUTPUT)]


def _needed_only_at_the_last_position(transformer: Transformer) -> set[str]:
    at_the_last, elsewhere = {ACCEPT}, {OUTPUT}
    for name, expression in reversed(transformer.lines.items()):
        if name in at_the_last or name in elsewhere:
            for each in parts_of(expression):
                if isinstance(each, Read):
                    (elsewhere if name in elsewhere or each.at == "j" else at_the_last).add(each.line)
    return at_the_last - elsewhere
