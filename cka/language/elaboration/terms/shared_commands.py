"""The commands of one claim in `shared`, where a command means the same wherever it was written."""

from cka.core.commands import is_command
from cka.core.products import also_showing, mentioned, product_in, product_of
from cka.core.terms import Op, Term, action, fold, group, rebuild
from cka.language.elaboration.records import CommandMeaning, Records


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


def _threads_alone(row: Term) -> Term | None:
    """The parallel of its threads, if it restricts and hides nothing. The laws can then take it apart."""
    _, threads, resources, shown = product_of(row)
    if resources or not all(thread.actions <= shown for thread in threads):
        return None
    return group(Op.PAR, row.args)
