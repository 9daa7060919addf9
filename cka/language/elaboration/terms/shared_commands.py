"""The commands of one claim in `shared`, where a command means the same wherever it was written."""

from cka.core.commands import has_command, is_command
from cka.core.products import also_showing, mentioned, product_in, product_of
from cka.core.terms import Op, Term, action, fold, group, rebuild
from cka.core.terms.substitution import replaced_by
from cka.language import syntax
from cka.language.elaboration.records import CommandMeaning, Records
from cka.language.source import SourceError


class SharedCommands:
    def __init__(self, records: Records) -> None:
        self._records = records
        self._done: dict[Term, Term] = {}
        self.meanings: dict[Term, CommandMeaning] = {}  # of each action so far, as it was first written

    def unplaced(self, term: Term) -> Term:
        """The term with one action for equal commands. An automaton hides none of them, as they change the store."""
        return fold(term, self._combine, self._done)

    def _combine(self, term: Term, operands: list[Term]) -> Term:
        if is_command(term):
            meaning = self._records.commands[term]
            letter = action(meaning.shared_label)
            self._records.commands.setdefault(letter, meaning)  # for the theorems that cite this one
            self.meanings.setdefault(letter, meaning)
            return letter
        term = rebuild(term, operands)
        if term.op == Op.PRODUCT:
            return also_showing(
                term, (each for part in operands for each in mentioned(part) if is_command(each))
            )
        if term.op == Op.SOLUTION and (row := product_in(operands[0])) and self._records.has_command(row):
            return _threads_alone(row) or term
        return term


def require_only_renamed(term: Term, written: syntax.Node) -> None:
    """A composed automaton takes each action as one move, so no thread could come between the moves put for it."""

    def composed(sub: Term, inner: list[dict[Term, Term]]) -> dict[Term, Term]:
        """The plain actions that automata with commands show, each with its automaton."""
        if sub.op == Op.PRODUCT and has_command(sub):
            return {each: sub for each in mentioned(sub) if not is_command(each)}
        if sub.op == Op.SUBST:
            values = dict(zip(replaced_by(sub), sub.args[1:], strict=True))
            for name, value in values.items():
                if name in inner[0] and value.op != Op.ACTION:
                    automaton = product_of(inner[0][name]).name
                    problem = f"this replaces `{name}` in the composed automaton `{automaton}`"
                    fix = "a substitution can only rename it, so substitute in the threads instead"
                    raise SourceError(written.start, f"{problem}; {fix}")
            inner = [{values.get(name, name): row for name, row in inner[0].items()}, *inner[1:]]
        return {name: row for each in inner for name, row in each.items()}

    if term.ops & Op.SUBST and term.ops & Op.PRODUCT:
        fold(term, composed)


def _threads_alone(row: Term) -> Term | None:
    """The parallel of its threads, if it restricts and hides nothing. The laws can then take it apart."""
    _, threads, resources, shown = product_of(row)
    if resources or not all(thread.actions <= shown for thread in threads):
        return None
    return group(Op.PAR, row.args)
