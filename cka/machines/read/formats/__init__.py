"""Other tools' classical machines. A file's format is told by its content."""

import re

from cka.language.source import AIGER_HEADER, Source, SourceError
from cka.machines.read.formats.fences import unfenced
from cka.machines.read.formats.imported import ImportedMachine
from cka.machines.read.formats.morphett import read_morphett, rule_share
from cka.machines.read.formats.simulator import has_init, is_simulator_file, read_simulator
from cka.machines.read.formats.standard import looks_standard, read_standard

_PROOF_FILE = re.compile(r'^[^#;\n]*(\bmachine\s+[\w\']+\s*[{=]|\bimport\s*["“])', re.MULTILINE)
_YAML = re.compile(r"""(?im)(^|[{,])[ \t]*+["']?(table|source code|start state)["']?[ \t]*:""")
_SURELY_YAML = re.compile(r"(?m)^[ \t]*+(source code|start state):")
_YAML_RULE = re.compile(
    r"(?m)^[ \t]*+(table|source code|start state|blank|input|synonyms):|:[ \t]*+([LR][ \t]*+$|\{[ \t]*+(write|L|R)\b)"
)
# Curly quotes stand for straight ones, unless they are symbols, inside straight ones.
_QUOTED = re.compile(r"""(?<![\w'"])('[^'\n]{1,80}'|"[^"\n]{1,80}")|[‘“„][^\n‘’“”„]*+[’”“]""")
_PLAIN = str.maketrans("‘’“”„", '\'\'"""')


def _has_curly_attributes(xml: str) -> bool:
    return bool(re.search(r"\b(id|type|version)=[‘“„]", xml)) and not re.search(r"""\bid=["']""", xml)


def import_machine(source: Source) -> ImportedMachine | None:
    """None if the text is in none of the formats, and so may be a proof file."""
    text = source.text.replace("\xa0", " ").replace("\u202f", " ").rstrip("\x1a")
    straight = _QUOTED.sub(lambda quoted: quoted[1] or quoted[0].translate(_PLAIN), text)
    imported = ImportedMachine(source)
    try:
        if AIGER_HEADER.match(source.text):
            from cka.machines.read.formats.aiger import read_aiger

            return read_aiger(source)
        if (share := rule_share(text)) >= 0.5:
            read_morphett(text, imported)
        elif re.match(r"\s*<[?!\w]", text):
            from cka.machines.read.formats.jflap import read_jflap

            imported = read_jflap(straight if _has_curly_attributes(text) else text, imported)
        elif looks_standard(text):
            read_standard(text, imported)
        elif is_simulator_file(text):
            read_simulator(text, imported)
        elif _PROOF_FILE.search(text) and not _SURELY_YAML.search(text):
            return None
        elif _YAML.search(re.sub(";.*", "", text)):
            from cka.machines.read.formats.turingio import read_turingio

            read_turingio(unfenced(straight, imported, _YAML_RULE), imported)
        elif share:
            read_morphett(text, imported)
        elif has_init(text):
            read_simulator(text, imported)
        else:
            return None
    except SourceError as error:
        raise source.error(error.offset, error.message) from None
    return imported
