"""Other tools' classical machines. A file's format is told by its content."""

import re

from cka.language.formats.draft import Draft
from cka.language.formats.morphett import has_rule, read_morphett
from cka.language.formats.standard import looks_standard, read_standard
from cka.language.source import Misread, Source

_PROOF_FILE = re.compile(r'^[^#;\n]*(\bmachine\s+[\w\']+\s*[{=]|\bimport\s*["“])', re.MULTILINE)
_YAML = re.compile(r"""(^|[{,])[ \t]*["']?(table|source code|start state)["']?[ \t]*:""", re.MULTILINE)
_QUOTED = re.compile("[‘“„][^\n‘’“”]*[’”“]")
_PLAIN = str.maketrans("‘’“”„", '\'\'"""')


def read_draft(source: Source) -> Draft | None:
    """None if the text is in none of the formats, and so may be a proof file."""
    text = source.text.replace("\xa0", " ").replace("\u202f", " ").rstrip("\x1a")
    straight = _QUOTED.sub(lambda quoted: quoted[0].translate(_PLAIN), text)
    draft = Draft(source)
    try:
        if text.lstrip().startswith("<") and re.match(r"\s*<[?!\w]", text):
            from cka.language.formats.jflap import read_jflap

            read_jflap(straight, draft)
        elif looks_standard(text):
            read_standard(text, draft)
        elif _PROOF_FILE.search(text):
            return None
        elif _YAML.search(re.sub(r"(?m)^\s*;.*", "", text)):
            from cka.language.formats.turingio import read_turingio

            read_turingio(straight, draft)
        elif has_rule(text):
            read_morphett(text, draft)
        else:
            return None
    except Misread as error:
        raise source.error(error.offset, error.message) from None
    return draft
