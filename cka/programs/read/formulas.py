"""The formula of `satisfies`."""

from collections.abc import Iterator

from cka.core.commands import is_command
from cka.core.products import mentioned
from cka.core.terms import Op, Term, action, alphabet, postorder
from cka.language import syntax
from cka.language.elaboration.scope import Scope
from cka.language.elaboration.terms import TermReader
from cka.language.printing import term_text
from cka.language.source import SourceError
from cka.language.spelling import suggestion
from cka.programs.model.formulas import MAX_OPERATORS, TEMPORAL, Connective, Formula, Happened, Holds
from cka.programs.read.commands import ReadCommand, command_behind


class FormulaReader:
    def __init__(self, program: Term, name: str, scope: Scope) -> None:
        self._program = program
        self._name = name
        self._scope = scope
        self._shown = {each for each in mentioned(program) if not is_command(each)}
        self.tests: list[ReadCommand] = []

    def read(self, written: syntax.Temporal) -> Formula:
        parts = postorder(
            [written], lambda each: each.operands if isinstance(each, syntax.Connective) else ()
        )
        if sum(isinstance(each, syntax.Connective) for each in parts) > MAX_OPERATORS:
            fix = "split the claim, or join tests inside one pair of brackets"
            raise SourceError(
                written.start, f"this formula is over the limit of {MAX_OPERATORS} operators; {fix}"
            )
        return self._formula(written)

    def _formula(self, written: syntax.Temporal) -> Formula:
        if isinstance(written, syntax.Connective):
            return Connective(written.operator, tuple(map(self._formula, written.operands)))
        if isinstance(written, syntax.Name) and self._scope.lookup(written) is None:
            return self._happened(action(written.text), written)
        term = TermReader(self._scope, takes_commands=True).term(written)
        if not is_command(term):
            return self._happened(term, written)
        if not (test := command_behind(term, self._scope)).is_test:
            fix = "a formula takes only conditions, as in `[x == 1]`"
            raise SourceError(written.start, f"`{term}` is not a test; {fix}")
        self.tests.append(test)
        return test.holds()

    def _happened(self, term: Term, written: syntax.Term) -> Happened:
        if term in self._shown:
            return Happened(term.label)
        name = term_text(written)
        if term.op != Op.ACTION:
            problem = f"`{name}` is neither one test nor one action; a formula takes only those"
        elif term in alphabet(self._program):
            problem = (
                f"`{self._name}` does not show `{name}`; add it to `showing`, or take it out of the claim"
            )
        else:
            hint = suggestion(name, sorted(each.label for each in self._shown))
            fix = "; a formula takes shown actions, and tests such as `[x == 1]`"
            problem = f"`{self._name}` has no action `{name}`{hint or fix}"
        raise SourceError(written.start, problem)


def start_only_warnings(formula: Formula) -> list[str]:
    """For a forgotten `always`, or one that covers less than was meant, as in `always [p] or [q]`."""
    atom = next(_atoms_at_start(formula), None)
    if atom is None:
        return []
    text = atom.text if isinstance(atom, Holds) else atom.action
    return [
        f"`{text}` is outside every `always`, `eventually` and `until`, so it speaks only of the start; "
        "`always (…)` looks at every point"
    ]


def _atoms_at_start(formula: Formula) -> Iterator[Happened | Holds]:
    """But for those in a premise, which is a fair way to choose among the starts."""
    if not isinstance(formula, Connective):
        yield formula
    elif formula.operator not in TEMPORAL:
        for operand in formula.operands[1:] if formula.operator == "->" else formula.operands:
            yield from _atoms_at_start(operand)
