"""The tests of `if`, `while`, `!` and Hoare triples."""

from cka.core.boolean import complement, is_literal, is_test
from cka.core.commands import is_command
from cka.core.terms import (
    Op,
    Term,
    actions,
    show,
)
from cka.language import syntax
from cka.language.elaboration.records import Records
from cka.language.elaboration.terms.substitutions import substituted_now
from cka.language.source import SourceError


class Booleans:
    """Remembers the complement of each test so far, so that nested conditions are checked once."""

    def __init__(self, records: Records) -> None:
        self._records = records
        self.complements: dict[Term, Term] = {}

    def require(self, term: Term, written: syntax.Node) -> Term:
        if term not in self.complements:
            if term.ops & Op.SUBST:
                term = substituted_now(term, written)
            if self._records.has_command(term):
                self._require_one_test(term, written)
            elif not self._joins_tests(term) and not is_test(term):
                fix = (
                    f"declare it with `tests {term}`"
                    if term.op == Op.ACTION
                    else "use tests, 0, 1, `!`, `.` and `+`"
                )
                shown = "a variable" if term.op == Op.VARIABLE else f"`{show(term, 60)}`"
                raise SourceError(written.start, f"{shown} is not a test; {fix}")
        return term

    def _require_one_test(self, term: Term, written: syntax.Node) -> None:
        """Other threads may move between two commands, so a sum or sequence of them has no complement."""
        if not is_command(term):
            fix = "join its conditions inside the brackets, as in `[x == 0 and y == 0]`"
            raise SourceError(written.start, f"a test on variables is one command; {fix}")
        if not (command := self._records.commands[term]).is_test:
            fix = "a test has only conditions, as in `[x == 1]`"
            raise SourceError(written.start, f"`{term}` is not a test; {fix}")
        self.complements[term] = self._records.action_for(command.negated())

    def _joins_tests(self, term: Term) -> bool:
        """Whether it is a sum or sequence of terms that are already known to be tests."""
        return term.op in (Op.SUM, Op.SEQ) and all(map(self.complements.__contains__, term.args))

    def negated(self, term: Term, written: syntax.Node) -> Term:
        return self.complements.get(term) or complement(self.require(term, written), self.complements)


def has_test(term: Term) -> bool:
    return any(map(is_literal, actions(term)))
