"""The whole file: the axioms, the rules, each theorem after those that it cites, and what was left out.

The axioms come with a model in which 0 and 1 differ, which shows that they are consistent. A cited theorem is
proved once, even if it is imported or `-k` does not select it. A solution claim becomes a theorem for each
constraint and for leastness, and their conjunction under the claim's name. A `lockstep`, `interleaving` or `shared`
theorem is stated for every algebra of `pomset` or `cka`, which is what its derivation shows.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.resources import files

from cka.algebra.show.coq.names import Names, comment
from cka.algebra.show.coq.statements import in_coq, statement_of, without_idle_tests
from cka.algebra.show.coq.steps import Lemma, Steps
from cka.kernel.certificate import Certified
from cka.kernel.rules import Theorem


@dataclass(eq=False)
class Exported:
    """A theorem under the name that it should have. `cited` says what each of its oracle steps stands for."""

    name: str
    claim: Certified
    cited: Mapping[Theorem, "Exported"] = field(default_factory=dict)
    imported: bool = False  # then it gives way if two theorems have one name
    proviso: str = ""  # what links the statement to the user's claim, if Coq does not check that


@dataclass(eq=False)
class Conjunction:
    """A claim that the kernel proves as several theorems."""

    name: str
    parts: Sequence[Exported]
    imported: bool = False
    proviso: str = ""


def document(theorems: Sequence[Exported | Conjunction], left_out: Sequence[str] = ()) -> str:
    scope, names = Names(), dict[Exported | Conjunction, str]()
    for imported in (False, True):
        group = [each for each in theorems if each.imported == imported]
        names |= zip(group, scope.for_all([each.name for each in group]), strict=True)
    blocks = [files(__package__).joinpath(name).read_text("utf-8") for name in ("algebra.v", "rules.v")]
    for each in theorems:
        if isinstance(each, Exported):
            module = scope.fresh(f"{names[each]}_steps")
            blocks.append(_module(module, each, names, scope))
            statement, proof = in_coq(statement_of(each.claim)), f"{module}.result"
        else:
            statement = " /\\\n  ".join(f"({in_coq(statement_of(part.claim))})" for part in each.parts)
            *first, last = (names[part] for part in each.parts)
            proof = "".join(f"(Logic.conj {name} " for name in first) + last + ")" * len(first)
        remarks = "" if names[each] == each.name else comment(f"Its name in cka is {each.name}") + "\n"
        remarks += comment(each.proviso) + "\n" if each.proviso else ""
        blocks.append(f"{remarks}Theorem {names[each]} : {statement}.\nProof. exact ({proof}). Qed.\n")
    return "\n".join([*blocks, *(comment(f"Left out: {line}") + "\n" for line in left_out)])


def _module(module: str, theorem: Exported, names: Mapping[Exported | Conjunction, str], scope: Names) -> str:
    """Cited theorems get a second name first, since the names of the rules may hide theirs."""
    aliases = {each: scope.fresh(f"by_{names[each]}") for each in dict.fromkeys(theorem.cited.values())}
    cited = {step: Lemma(aliases[each], statement_of(each.claim)) for step, each in theorem.cited.items()}
    statement = statement_of(theorem.claim)
    lines = [
        f"Module {module}.",
        *(f"Definition {alias} := {names[each]}." for each, alias in aliases.items()),
        "Import Init.Datatypes Init.Logic CKA_rules.",
        *Steps(statement, without_idle_tests(theorem.claim.theorem, statement), cited).lines,
        f"End {module}.\n",
    ]
    return "\n".join(lines)
