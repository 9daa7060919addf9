"""`transformer` blocks."""

from cka.language import syntax
from cka.language.elaboration.scope import Scope
from cka.language.elaboration.words import require_distinct
from cka.language.parsing.transformers import OWN_NAMES
from cka.language.source import SourceError
from cka.machines.read.blocks import read_alphabet
from cka.machines.transformers.model import ACCEPT, OUTPUT, Transformer
from cka.machines.transformers.read.lines import LineReader
from cka.machines.transformers.read.named import NamedTransformer
from cka.machines.transformers.read.remarks import notes_on, warnings_on


def read_transformer(block: syntax.TransformerBlock, scope: Scope) -> NamedTransformer:
    name = block.name.text
    headers = [item for item in block.items if isinstance(item, syntax.Header)]
    written = [item for item in block.items if isinstance(item, syntax.Line)]
    results = [line.name for line in written if line.name.text in (ACCEPT, OUTPUT)]
    require_distinct([*(header.name for header in headers), *results], "is given twice; keep one")
    require_distinct((line.name for line in written), "is defined twice; rename one")
    given = {header.name.text: header.values for header in headers}
    alphabet = "".join(read_alphabet(given, if_too_long="put commas between them"))
    if not alphabet:
        raise SourceError(headers[0].start, "a transformer needs a symbol, as in `alphabet: a, b`")
    reader = LineReader(name, alphabet, [line.name.text for line in written], scope)
    lines = {}
    for line in written:
        if line.name.text in (*OWN_NAMES, *syntax.EXPRESSION_WORDS):
            raise SourceError(line.start, f"`{line.name.text}` has a meaning in expressions; rename the line")
        if line.name not in results:
            scope.record_local("line", line.name, line, syntax.Node(line.end, block.end))
        lines[line.name.text] = reader.line(line)
    if not results:
        raise SourceError(block.name.start, f"`{name}` has no result; add `accept: ...` or `output: ...`")
    transformer = Transformer(name, alphabet, lines)
    warnings = dict.fromkeys([*reader.warnings, *warnings_on(transformer)])
    file = scope.source.name if scope.source.is_file else None
    return NamedTransformer(transformer, file, tuple(warnings), (*reader.notes, *notes_on(transformer)))
