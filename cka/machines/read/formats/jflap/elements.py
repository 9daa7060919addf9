"""XML as JFLAP writes it, with each element's place. A DOCTYPE is refused, so there are no entities to expand."""

from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from cka.language.source import SourceError
from cka.machines.read.formats.imported import ImportedMachine

_PLACE = " offset"  # no attribute of the file can have this name


def parse_xml(text: str, imported: ImportedMachine) -> Element:
    parser, builder = expat.ParserCreate(), TreeBuilder()
    skipped = text[: len(text) - len(text.lstrip())].count("\n")

    def offset(line: int, column: int) -> int:
        return imported.source.offset(line + skipped, column + 1)

    def here() -> int:
        return offset(parser.CurrentLineNumber, parser.CurrentColumnNumber)

    def refuse(*_: object) -> None:
        raise SourceError(
            here(), "a DOCTYPE and its entities are not supported; JFLAP writes none, so remove it"
        )

    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler = lambda tag, attributes: builder.start(
        tag, {**attributes, _PLACE: str(here())}
    )
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        message = f"this XML is damaged: {expat.ErrorString(error.code)}; save it again from JFLAP"
        raise SourceError(offset(error.lineno, error.offset), message) from None
    return builder.close()


def place_of(element: Element) -> int:
    return int(element.attrib[_PLACE])


def text_of(element: Element, tag: str) -> str:
    """A space is a symbol, alone or after `!`; other white space comes from laying the file out."""
    children = element.findall(tag)
    if len(children) > 1 or any(len(child) for child in children):
        raise SourceError(place_of(children[-1]), f"`{element.tag}` takes one `{tag}`, with only text in it")
    text = element.findtext(tag) or ""
    return text if text in (" ", "! ") else text.strip()
