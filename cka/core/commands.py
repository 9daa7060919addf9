"""To a term, a command such as `[x := 1]` is an action whose label begins with `[`, which no name does.

The label is the command's text, then `@` and its place, so that each command in a file is an action of its own.
"""

from cka.core.terms import Op, Term, actions


def is_command(term: Term) -> bool:
    return term.op == Op.ACTION and term.label.startswith("[")


def has_command(*terms: Term) -> bool:
    return any(map(is_command, actions(*terms)))
