"""To a term, a command such as `[x := 1]` is an action whose label begins with `[`, which no name does.

The label is the command's text, then `@` and a digest of its meaning, so it never stands for two different commands.
As a command is read, its label also has its place, so that a run can say which line it came from. A claim in `shared`
leaves the place out, so that equal commands are one action, and the laws apply to them.
"""

from cka.core.terms import Op, Term, actions

ONLY_PLAIN_ACTIONS = (
    "only plain actions can stand here; a program with commands goes in a triple, in a law without hypotheses, "
    "or before `satisfies`, `never deadlocks`, `never blocks` or `follows`"
)


def is_command(term: Term) -> bool:
    return term.op == Op.ACTION and term.label.startswith("[")


def has_command(*terms: Term) -> bool:
    return any(map(is_command, actions(*terms)))
