"""The words that may follow the name of a machine or an automaton in a claim."""

from cka.language import syntax

VERBS = (
    "always", "never", "halts", "accepts", "rejects", "reaches", "agrees", "outputs", "computes", "satisfies",
    *syntax.TERM_VERBS, *syntax.LANGUAGE_VERBS,
)  # fmt: skip
