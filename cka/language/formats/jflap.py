"""JFLAP's XML files, told apart by their `type`."""

from cka.language.formats.draft import Draft
from cka.language.formats.jflap_turing import read_turing
from cka.language.formats.jflap_xml import parse_xml, place_of, text_of
from cka.language.source import Misread


def read_jflap(text: str, draft: Draft) -> None:
    root = parse_xml(text, draft)
    if root.tag == "structure" and root.find("type") is None and (kind := root.get("type")):
        raise Misread(
            place_of(root), f"JFLAP 8's files (`{kind[:40]}`) are not supported; save it from JFLAP 7"
        )
    if root.tag != "structure" or root.find("type") is None:
        raise Misread(place_of(root), "this XML is not a JFLAP file, which has a `structure` with a `type`")
    if (kind := text_of(root, "type")) not in ("turing", "turingbb"):
        raise Misread(
            place_of(root), f"JFLAP's kind of automaton `{kind}` is not supported, only Turing machines"
        )
    read_turing(root, draft)
