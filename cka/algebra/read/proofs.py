"""A written proof becomes chains of steps, in which each reason has found what it names."""

from collections import ChainMap
from collections.abc import Mapping
from itertools import takewhile
from typing import NamedTuple

from cka.algebra.model.claims import AlgebraicClaim, Law
from cka.core.claims import (
    METHODS,
    ByAxiom,
    ByHave,
    ByHypotheses,
    ByHypothesis,
    ByMethod,
    BySystem,
    ByTheorem,
    Chain,
    Entry,
    ProofStep,
    Reason,
    ReasonSource,
    Refused,
    Sign,
    Statement,
)
from cka.core.commands import ONLY_PLAIN_ACTIONS
from cka.core.terms import Term
from cka.core.terms.recursion import Walk, recurse
from cka.core.theories import ClaimTheory, base_of, may_cite
from cka.kernel.axioms import usable
from cka.language import syntax
from cka.language.elaboration.fact_names import AXIOM_NAMES, RESERVED_FACTS, require_free_name
from cka.language.elaboration.scope import Scope, system_behind
from cka.language.elaboration.terms import TermReader
from cka.language.files import standard_theorems
from cka.language.source import SourceError
from cka.language.spelling import nearest, suggestions

_Haves = ChainMap[str, int]  # the number of each one's chain
_NOT_KAT = "`bool` is a method of `kat`, and this theorem mentions no test; write `theory kat` above it"


class _Goal(NamedTuple):
    have: syntax.Have
    outer: _Haves


class ProofReader:
    """Reads one theorem's proof into `chains`, with the theorems that it `cites` and its steps' `offsets`."""

    def __init__(self, name: str, scope: Scope, theory: ClaimTheory, terms: TermReader) -> None:
        self._name = name
        self._scope = scope
        self._theory = theory
        self._terms = terms
        self._named: dict[str, int] = {}
        self._hypotheses: set[Statement] = set()
        self.chains: list[Chain] = []
        self.cites: dict[Entry, int] = {}
        self.offsets: list[int] = []

    def read(self, written: syntax.Law, law: Law, proof: syntax.Proof) -> None:
        self._named = {each.name.text: number for number, each in enumerate(written.hypotheses) if each.name}
        self._hypotheses = set(law.hypotheses)
        name = syntax.Name(written.start, written.start, self._name)
        recurse(
            _Goal(syntax.Have(written.start, proof.end, name, written.conclusion, proof), ChainMap()),
            self._prove,
        )

    def _prove(self, goal: _Goal) -> Walk[_Goal, int]:
        """Each `have` is read before the chain that may cite it, and is visible only below its end."""
        have, visible = goal.have, goal.outer.new_child()
        places: dict[str, int] = {}
        for inner in have.proof.haves if isinstance(have.proof, syntax.Chain) else ():
            require_free_name(inner.name)
            if inner.name.text in places:
                where = f"here, first on line {self._scope.source.line(places[inner.name.text])}"
                raise SourceError(
                    inner.name.start, f"`{inner.name.text}` is defined twice {where}; rename one"
                )
            places[inner.name.text] = inner.name.start
            visible[inner.name.text] = yield _Goal(inner, visible)
            self._scope.record_local("have", inner.name, inner, syntax.Node(inner.end, have.end))
        self.chains.append(self._chain(have, visible)._replace(haves=tuple(visible.maps[0].values())))
        return len(self.chains) - 1

    def _chain(self, have: syntax.Have, visible: _Haves) -> Chain:
        goal, proof = self._terms.statement(have.goal), have.proof
        if isinstance(proof, syntax.By):
            sign = have.goal.sign_start if isinstance(have.goal, syntax.Statement) else have.goal.start
            step = self._step(sign, goal.sign, goal.right, proof.reasons, visible)
            return Chain(have.name.text, goal, goal.left, (step,))
        first = self._terms.term(proof.first)
        steps = [
            self._step(each.start, each.sign, self._terms.term(each.term), each.reasons, visible)
            for each in proof.steps
        ]
        return Chain(have.name.text, goal, first, tuple(steps))

    def _step(
        self, offset: int, sign: Sign, term: Term, reasons: list[syntax.Reason], visible: _Haves
    ) -> ProofStep:
        self.offsets.append(int(offset))
        return ProofStep(
            len(self.offsets) - 1, sign, term, tuple(self._reason(each, visible) for each in reasons)
        )

    def _reason(self, written: syntax.Reason, visible: _Haves) -> Reason:
        pins = tuple(self._terms.pins(written.pins).items())
        return Reason(written.name.text, self._source(written.name, visible), pins)

    def _source(self, written: syntax.Name, visible: _Haves) -> ReasonSource:
        name = written.text
        if name in AXIOM_NAMES:
            if not usable(AXIOM_NAMES[name].theory, base_of(self._theory)):
                return Refused(f"`{name}` is an axiom of `cka` only, and this theorem is in `{self._theory}`")
            return ByAxiom(AXIOM_NAMES[name].name)
        if name in RESERVED_FACTS:
            return ByHypotheses() if name == "hyp" else ByMethod(METHODS[name])
        self._scope.record_use(written, is_fact=True)
        if name in visible:
            return ByHave(visible[name])
        if name in self._named:
            return ByHypothesis(self._named[name])
        if cited := self._scope.fact(written):
            if why := self._objection(cited):
                return Refused(why)
            return ByTheorem(self.cites.setdefault(cited, len(self.cites)), self._shared(cited))
        if system := system_behind(self._scope.lookup(written)):
            if not self._scope.records.has_command(system):
                return BySystem(system)
            if not (self._theory == "shared" and self._terms.shared):
                raise SourceError(written.start, f"`{name}` has a command, and {ONLY_PLAIN_ACTIONS}")
            return BySystem(self._terms.shared.unplaced(system))
        if name == "bool":
            return ByMethod("bool") if self._theory == "kat" else Refused(_NOT_KAT)
        return Refused(self._unknown(name, visible))

    def _shared(self, cited: Entry) -> int:
        """How many of the hypotheses that the cited theorem has from `assume` are ours too."""
        assumed = cited.task.claim.hypotheses[: cited.assumed] if isinstance(cited.task.claim, Law) else ()
        return len(list(takewhile(self._hypotheses.__contains__, assumed)))

    def _unknown(self, name: str, visible: _Haves) -> str:
        if name == self._name:
            return f"`{name}` cannot cite itself"
        library = standard_theorems()
        if name in library:
            fix = f'; it is in the standard library, so add `import "{library[name]}"`'
        else:
            known = [*visible, *self._named, *AXIOM_NAMES, *METHODS, "hyp", *self._scope.facts.similar(name)]
            fix = suggestions(name, known) or _nearly_in(library, name) or "; import it, or move it up"
        return f"no fact `{name}` is in scope above this step{fix}"

    def _objection(self, cited: Entry) -> str | None:
        if cited.expected == "refuted":
            return f"`{cited.name}` is a `refute`, so it cannot be cited"
        if not isinstance(cited.task.claim, AlgebraicClaim):
            return f"`{cited.name}` is a claim about runs of a machine or program, so it cannot be cited"
        if not may_cite(cited.task.theory, self._theory):
            return (
                f"`{cited.name}` is a fact of `{cited.task.theory}`, and this theorem is in `{self._theory}`"
            )
        return None


def _nearly_in(library: Mapping[str, str], name: str) -> str:
    close = nearest(name, library, 1, cutoff=0.8)
    return f'; did you mean `{close[0]}`, with `import "{library[close[0]]}"`?' if close else ""
