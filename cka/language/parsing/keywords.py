"""The words that start a declaration, for error recovery, messages and the language server."""

from cka.language.parsing.tokens import NAME, NUMBER, STRING

# The kinds of the tokens that follow each keyword. No term has two words in a row, so these stand out.
NAMED_BLOCKS = {
    "system": [[NAME, "{"]],
    "automaton": [[NAME, "{"], [NAME, "="]],
    "machine": [[NAME, "{"], [NAME, "="]],
    "transformer": [[NAME, "{"]],
}
OPENINGS = {
    "import": [[STRING]],
    "theory": [[NAME]],
    "actions": [[NAME]],
    "tests": [[NAME]],
    "const": [[NAME, "="], [NAME, "{"], [NAME, ":"], [NAME, ":="]],
    "enum": [[NAME, "="], [NAME, "{"], [NAME, ":"]],
    "var": [[NAME, ":"], [NAME, "["], [NAME, "{"], [NAME, "="], [NAME, ":="], [NAME, ","]],
    "channel": [[NAME]],
    "let": [[NAME, "="], [NAME, "("], [NAME, "{"]],
    "lemma": [[NAME, ":"], [NAME, "{"]],
    "for": [[NAME, NAME]],
    "assume": [[NAME], [NUMBER], ["{"], ["("], ["!"], ["["]],
    **NAMED_BLOCKS,
    "theorem": [[NAME, ":"]],
    "refute": [[NAME, ":"]],
}
# These count only before what must follow them.
COMMON_NAMES = ("lemma", "for", "assume", "const", "enum", "var", "channel", "transformer")
