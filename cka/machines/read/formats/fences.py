"""A machine inside a Markdown fence. What is dropped becomes spaces, so every offset stays where it was."""

import re

from cka.language.source import SourceError
from cka.machines.read.formats.imported import ImportedMachine

_FENCE = re.compile(r"(?m)^[ \t]*+(?:`{3,}+|~{3,}+)[ \t]*+[\w.-]*+[ \t]*+$")


def _spaces(text: str) -> str:
    return re.sub(".", " ", text)


def unfenced(text: str, imported: ImportedMachine, machine_line: re.Pattern[str]) -> str:
    """The text inside the fence, if there is one. No `machine_line` may be left outside."""
    fences = list(_FENCE.finditer(text))
    if not fences:
        return text
    if len(fences) > 2:
        raise SourceError(
            fences[2].start(), "a second Markdown fence begins here; keep one machine in a file"
        )
    start, end = fences[0].end(), fences[1].start() if len(fences) == 2 else len(text)
    bare = _FENCE.sub(lambda fence: _spaces(fence[0]), text)
    if not bare[start:end].strip():
        return bare
    outside = bare[:start] + _spaces(bare[start:end]) + bare[end:]
    if stray := machine_line.search(outside):
        raise SourceError(
            stray.end() - 1, "this part of the machine is outside the Markdown fence; move it in"
        )
    if prose := re.search(r"\S", outside):
        imported.note(prose.start(), "only the text inside the Markdown fence is read")
    return _spaces(bare[:start]) + bare[start:end]
