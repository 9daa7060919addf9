"""A theorem as written becomes an entry: its terms are resolved, and each reason finds what it names."""

from collections import ChainMap
from collections.abc import Iterator
from typing import cast

from cka.kernel.axioms import AXIOMS, Theory, usable
from cka.language import syntax
from cka.language.formats.draft import Draft
from cka.language.lexer import Token
from cka.language.queries import read_machine_claim, reads_input
from cka.language.scope import Scope, require_small, system_behind
from cka.language.source import Misread, Source
from cka.language.spelling import suggestion
from cka.language.systems import read_solution_claim
from cka.model.claims import METHODS, Chain, Citation, Claim, Entry, Law, Reason, Sign, Statement, Step, Task
from cka.model.machines import MachineClaim
from cka.terms import Op, Term, action, subterms

_AXIOM_NAMES = {name: axiom for axiom in AXIOMS.values() for name in (axiom.name, axiom.alias)}
_Haves = ChainMap[str, int]


def require_free_name(name: Token) -> None:
    if name.value in _AXIOM_NAMES or name.value in METHODS or name.value == "hyp":
        raise Misread(name.start_pos, f"`{name}` already names an axiom, a method or `hyp`; rename it")


def _looks_binary(term: Term) -> bool:
    """A sequence or star of nothing but 0 and 1, which nobody who means the constants has reason to write."""
    if term.ops & (Op.ACTION | Op.SYSTEM | Op.PARALLEL):
        return False
    has_both = term.ops & Op.ZERO and term.ops & Op.ONE
    in_sequence, repeated = term.ops & (Op.SEQ | Op.POWER), term.ops & Op.STAR
    return bool((has_both and (in_sequence or repeated)) or (in_sequence and repeated))


class TheoremReader:
    def __init__(self, theorem: syntax.Theorem, scope: Scope, theory: Theory, source: Source) -> None:
        self._theorem = theorem
        self._scope = scope
        self._theory = theory
        self._source = source
        self._chains: list[Chain] = []
        self._cites: dict[Entry, int] = {}
        self._lines: list[int] = []
        self._term = scope.resolver(theorem.mentions)

    def entry(self) -> Entry:
        keyword, name, written, proof, _ = self._theorem
        claim: Claim
        if isinstance(written, Law):
            claim, text = self._law(written), str(written)
            if proof is not None:
                self._read_proof(syntax.Have(name, written.conclusion, proof))
        elif proof is not None:
            raise Misread(name.start_pos, "a claim of this kind is settled automatically; remove its proof")
        elif isinstance(written, syntax.Asks):
            claim, text = read_machine_claim(written, self._scope, self._term)
        else:
            claim, text = read_solution_claim(written, self._scope, self._term)
        citations = tuple(Citation(each.name, each.task.claim, each.task.theory) for each in self._cites)
        return Entry(
            name.value,
            self._source.name,
            self._source.line(keyword.start_pos),
            text,
            "refuted" if keyword.value == "refute" else "proved",
            Task(claim, self._theory, tuple(self._chains), citations),
            list(self._cites),
            self._lines,
            [*self._run_together(), *(each for draft in self._drafts(claim) for each in draft.warnings)],
            list(self._notes(claim)),
        )

    def _law(self, written: Law) -> Law:
        if written.hypotheses and self._theory == "lockstep":
            message = "`lockstep` takes no hypotheses; state this in `pomset` or `cka`"
            raise Misread(self._theorem.name.start_pos, message)
        law = Law(tuple(map(self._statement, written.hypotheses)), self._statement(written.conclusion))
        require_small(law.terms, self._theorem.name)
        return law

    def _statement(self, written: Statement) -> Statement:
        return Statement(self._term(written.left), written.sign, self._term(written.right))

    def _drafts(self, claim: Claim) -> Iterator[Draft]:
        for machine in dict.fromkeys((claim.machine, claim.other)) if isinstance(claim, MachineClaim) else ():
            if machine in self._scope.drafts:
                yield self._scope.drafts[machine]

    def _notes(self, claim: Claim) -> Iterator[str]:
        written = self._theorem.claim
        if isinstance(written, Law) and isinstance(claim, Law):
            whole = [term for term in claim.terms if not term.ops & Op.ACTION]
            if any(map(_looks_binary, [*whole, *subterms(*written.terms)])):
                yield (
                    "`0` and `1` are the constants for no behaviour and skip, not binary digits; "
                    "for digits, use actions such as `zero` and `one`"
                )
        no_inputs = isinstance(written, syntax.Asks) and written.inputs is None
        if no_inputs and isinstance(claim, MachineClaim) and reads_input(claim):
            yield (
                "a claim without `on` is about the empty input alone; "
                'write `on ""` to say so, or give inputs such as `on length <= 8`'
            )
        for draft in self._drafts(claim):
            yield from draft.notes

    def _run_together(self) -> Iterator[str]:
        """Warnings for `ab` beside `a` and `b`."""
        names = self._theorem.mentions
        for name, token in names.items():
            if 1 < len(name) < 40 and name[-1] != "]" and self._scope.terms.find(token) is None:
                for parts in (list(name), *([name[:cut], name[cut:]] for cut in range(1, len(name)))):
                    if all(part in names for part in parts):
                        yield f"`{name}` is one action; for a sequence, write `{'.'.join(parts)}`"
                        break

    def _read_proof(self, main: syntax.Have) -> None:
        """Each `have` is read before the chain that may cite it, and is visible only below its end."""

        def enter(have: syntax.Have, outer: _Haves) -> tuple[syntax.Have, Iterator[syntax.Have], _Haves]:
            inner = have.proof.haves if isinstance(have.proof, syntax.Block) else []
            return have, iter(inner), outer.new_child()

        stack = [enter(main, ChainMap())]
        while stack:
            have, pending, visible = stack[-1]
            if (inner := next(pending, None)) is not None:
                require_free_name(inner.name)
                if inner.name.value in visible.maps[0]:
                    raise Misread(inner.name.start_pos, f"`{inner.name}` is defined twice here; rename one")
                stack.append(enter(inner, visible))
                continue
            stack.pop()
            self._chains.append(self._chain(have, visible))
            if stack:
                stack[-1][2][have.name.value] = len(self._chains) - 1

    def _chain(self, have: syntax.Have, visible: _Haves) -> Chain:
        goal, proof = self._statement(have.goal), have.proof
        if isinstance(proof, syntax.By):
            start, written = goal.left, [(proof.sign, goal.sign, goal.right, proof.reasons)]
        else:
            start = self._term(proof.start)
            written = [(sign, cast(Sign, sign.value), self._term(term), by) for sign, term, by in proof.steps]
        steps = []
        for token, sign, term, reasons in written:
            resolved = tuple(self._reason(reason, visible) for reason in reasons)
            steps.append(Step(len(self._lines), sign, term, resolved))
            self._lines.append(self._source.line(token.start_pos))
        return Chain(have.name.value, goal, start, tuple(steps))

    def _reason(self, written: syntax.RawReason, visible: _Haves) -> Reason:
        name = written.name.value
        pins = tuple((action(variable.value), self._term(value)) for variable, value in written.pins)

        def refused(why: str) -> Reason:
            return Reason(name, "refused", why)

        if name in _AXIOM_NAMES:
            if not usable(_AXIOM_NAMES[name].theory, self._theory):
                return refused(f"`{name}` is an axiom of `cka` only, and this theorem is in `{self._theory}`")
            return Reason(name, "axiom", _AXIOM_NAMES[name].name, pins)
        if name in METHODS or name == "hyp":
            return Reason(name, "hyp" if name == "hyp" else "method", "", pins)
        if name in visible:
            return Reason(name, "have", str(visible[name]), pins)
        cited = self._scope.facts.find(written.name)
        if cited is None and (system := system_behind(self._scope.terms.find(written.name))):
            return Reason(name, "system", "", pins, system)
        if cited is None and name == self._theorem.name.value:
            return refused(f"`{name}` cannot cite itself")
        if cited is None:
            hint = suggestion(name, [*visible, *_AXIOM_NAMES, *METHODS, "hyp", *self._scope.facts.visible()])
            mend = hint or "; import it, or move it up"
            return refused(f"no fact `{name}` is in scope above this step{mend}")
        if cited.expected == "refuted":
            return refused(f"`{name}` is a `refute`, so it cannot be cited")
        if isinstance(cited.task.claim, MachineClaim):
            return refused(f"`{name}` is a claim about a machine, so it cannot be cited")
        if not usable(cited.task.theory, self._theory):
            theories = f"`{cited.task.theory}`, and this theorem is in `{self._theory}`"
            return refused(f"`{name}` is a fact of {theories}")
        return Reason(name, "cited", str(self._cites.setdefault(cited, len(self._cites))), pins)
