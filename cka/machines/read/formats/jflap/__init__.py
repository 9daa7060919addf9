"""JFLAP's XML files, told apart by their `type`."""

from cka.language.source import SourceError
from cka.machines.read.formats.imported import ImportedMachine
from cka.machines.read.formats.jflap.automata import read_acceptor
from cka.machines.read.formats.jflap.elements import parse_xml, place_of, text_of
from cka.machines.read.formats.jflap.turing import read_turing


def read_jflap(text: str, imported: ImportedMachine) -> ImportedMachine:
    root = parse_xml(text, imported)
    if acceptor := read_acceptor(root, imported, place_of):
        return acceptor
    if root.tag != "structure" or root.find("type") is None:
        raise SourceError(
            place_of(root), "this XML is not a JFLAP file, which has a `structure` with a `type`"
        )
    if (kind := text_of(root, "type")) not in ("turing", "turingbb"):
        raise SourceError(
            place_of(root),
            f"JFLAP's kind `{kind[:40]}` is not supported, only `turing`, `fa`, `re` and `pda`",
        )
    read_turing(root, imported)
    return imported
