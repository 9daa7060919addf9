"""The 28 axioms, under the names of Yong Wang's "Step Automata" (whose misprinted A1 is mended)."""

from typing import Final, Literal, NamedTuple, get_args

from cka.kernel.terms import ONE, ZERO, Op, Term, action, node

Theory = Literal["cka", "pomset", "lockstep", "interleaving"]
KernelTheory = Theory | Literal["shared"]  # in which a term denotes traces of stores, and not pomsets
THEORIES: Final[tuple[Theory, ...]] = get_args(Theory)
KERNEL_THEORIES: Final[tuple[KernelTheory, ...]] = (*THEORIES, "shared")
Equation = tuple[Term, Term]


class Relation(NamedTuple):
    """`left = right` if exact, and otherwise `left <= right`."""

    left: Term
    right: Term
    exact: bool

    @property
    def equation(self) -> Equation:
        """What the kernel sees: `x <= y` means `x + y = y`."""
        return (self.left if self.exact else node(Op.SUM, (self.left, self.right)), self.right)

    def __str__(self) -> str:
        return f"{self.left} {'=' if self.exact else '<='} {self.right}"


class Axiom(NamedTuple):
    name: str
    alias: str
    conclusion: Relation
    premises: tuple[Relation, ...] = ()
    theory: Theory = "pomset"  # the axioms of `pomset` belong to every theory

    def __str__(self) -> str:
        return " => ".join(map(str, (*self.premises, self.conclusion)))


def _table() -> list[Axiom]:
    x, y, z, h = map(action, "xyzh")

    def add(left: Term, right: Term) -> Term:
        return node(Op.SUM, (left, right))

    def seq(left: Term, right: Term) -> Term:
        return node(Op.SEQ, (left, right))

    def par(left: Term, right: Term) -> Term:
        return node(Op.PAR, (left, right))

    def star(body: Term) -> Term:
        return node(Op.STAR, (body,))

    def pstar(body: Term) -> Term:
        return node(Op.PSTAR, (body,))

    def eq(left: Term, right: Term) -> Relation:
        return Relation(left, right, True)

    def le(left: Term, right: Term) -> Relation:
        return Relation(left, right, False)

    return [
        Axiom("A1", "choice_commutes", eq(add(x, y), add(y, x))),
        Axiom("A2", "choice_associates", eq(add(x, add(y, z)), add(add(x, y), z))),
        Axiom("A3", "choice_repeats", eq(add(x, x), x)),
        Axiom("A4", "choice_then", eq(seq(add(x, y), z), add(seq(x, z), seq(y, z)))),
        Axiom("A5", "then_choice", eq(seq(x, add(y, z)), add(seq(x, y), seq(x, z)))),
        Axiom("A6", "then_associates", eq(seq(x, seq(y, z)), seq(seq(x, y), z))),
        Axiom("A7", "or_nothing", eq(add(x, ZERO), x)),
        Axiom("A8", "nothing_then", eq(seq(ZERO, x), ZERO)),
        Axiom("A9", "then_nothing", eq(seq(x, ZERO), ZERO)),
        Axiom("A10", "then_skip", eq(seq(x, ONE), x)),
        Axiom("A11", "skip_then", eq(seq(ONE, x), x)),
        Axiom("A12", "star_unfolds_left", eq(add(ONE, seq(x, star(x))), star(x))),
        Axiom("A13", "star_unfolds_right", eq(add(ONE, seq(star(x), x)), star(x))),
        Axiom("A14", "star_inducts_left", le(seq(star(y), x), z), (le(add(x, seq(y, z)), z),)),
        Axiom("A15", "star_inducts_right", le(seq(x, star(z)), y), (le(add(x, seq(y, z)), y),)),
        Axiom("P1", "beside_commutes", eq(par(x, y), par(y, x))),
        Axiom("P2", "beside_associates", eq(par(x, par(y, z)), par(par(x, y), z))),
        Axiom("P3", "choice_beside", eq(par(add(x, y), z), add(par(x, z), par(y, z)))),
        Axiom("P4", "beside_choice", eq(par(x, add(y, z)), add(par(x, y), par(x, z)))),
        Axiom("P5", "exchange", le(seq(par(x, y), par(z, h)), par(seq(x, z), seq(y, h))), (), "cka"),
        Axiom("P6", "beside_nothing", eq(par(x, ZERO), ZERO)),
        Axiom("P7", "nothing_beside", eq(par(ZERO, x), ZERO)),
        Axiom("P8", "beside_skip", eq(par(x, ONE), x)),
        Axiom("P9", "skip_beside", eq(par(ONE, x), x)),
        Axiom("P10", "pstar_unfolds_left", eq(add(ONE, par(x, pstar(x))), pstar(x))),
        Axiom("P11", "pstar_unfolds_right", eq(add(ONE, par(pstar(x), x)), pstar(x))),
        Axiom("P12", "pstar_inducts_left", le(par(pstar(y), x), z), (le(add(x, par(y, z)), z),)),
        Axiom("P13", "pstar_inducts_right", le(par(x, pstar(z)), y), (le(add(x, par(y, z)), y),)),
    ]


AXIOMS: Final = {axiom.name: axiom for axiom in _table()}


def usable(source: KernelTheory, theory: KernelTheory) -> bool:
    """Whether a fact of `source` is one of `theory` too."""
    return source in ("pomset", theory) or (source == "cka" and theory in ("interleaving", "shared"))


def is_one_model(theory: str) -> bool:
    """Whether its truths are those of one model, so that they are cited only as stated and have no hypotheses."""
    return theory in ("lockstep", "interleaving", "shared")


def axioms_of(theory: KernelTheory) -> list[Axiom]:
    return [axiom for axiom in AXIOMS.values() if usable(axiom.theory, theory)]
