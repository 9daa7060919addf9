"""To a term, a command such as `[x := 1]` is an action whose label begins with `[`, which no name does.

The label is the command's text, then `@`, its line and a digest of its place and meaning. So each command in a file is
an action of its own, and a label never stands for two different commands.
"""

from cka.core.terms import Op, Term, actions

ONLY_PLAIN_ACTIONS = (
    "only plain actions can stand here; a program with commands goes in a triple, "
    "or before `satisfies`, `never deadlocks`, `never blocks` or `follows`"
)


def is_command(term: Term) -> bool:
    return term.op == Op.ACTION and term.label.startswith("[")


def command_text(command: Term) -> str:
    return command.label.rpartition("@")[0]


def has_command(*terms: Term) -> bool:
    return any(map(is_command, actions(*terms)))
