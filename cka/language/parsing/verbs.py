"""The words that may follow the name of a machine or an automaton in a claim, and those of programs over variables."""

from cka.language import syntax

VERBS = (
    "always", "never", "halts", "accepts", "rejects", "reaches", "agrees", "outputs", "computes", "satisfies",
    *syntax.TERM_VERBS, *syntax.LANGUAGE_VERBS,
)  # fmt: skip
PROGRAM_WORDS = (
    "const", "enum", "var", "bool", "channel", "holding", "deadlocks",
    *sorted({*syntax.TEMPORAL_WORDS, *syntax.EXPRESSION_WORDS} - {"always", "if", "else"}),
)  # fmt: skip
