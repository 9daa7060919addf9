"""Pomsets and guarded strings as DOT."""

from collections.abc import Sequence
from typing import Any

from cka.algebra.model.claims import AlgebraicClaim
from cka.algebra.semantics import guarded
from cka.algebra.semantics.pomset import Pomset
from cka.core.boolean import name_of, tests_in
from cka.core.drawings import label
from cka.core.errors import InputError
from cka.core.terms import Term
from cka.core.theories import ClaimTheory
from cka.language.snippets import read_term

_MOST_NODES = 5000


def hasse_diagrams(pomsets: Sequence[Pomset]) -> str:
    """Each pomset in a box of its own, with time running down."""
    if sum(map(len, pomsets)) > _MOST_NODES:
        raise InputError(f"there are over {_MOST_NODES:,} events, which is too many to draw")
    lines = ["digraph pomsets {", '  graph [fontname=Helvetica, color=gray, pack=true, packmode="array_u6"]']
    lines.append("  node [fontname=Helvetica, shape=oval, width=0.4, height=0.3]")
    for number, pomset in enumerate(pomsets):
        names, edges = pomset.to_order()
        lines += [f"  subgraph cluster{number} {{", f"    label={label(str(pomset)[:80])}"]
        lines += [f"    e{number}_{at} [label={label(name)}]" for at, name in enumerate(names)]
        lines += [f"    e{number}_{p} -> e{number}_{q}" for p, q in edges]
        lines += ["  }"] if names else [f'    e{number} [label="no events", shape=plain]', "  }"]
    return "\n".join([*lines, "}", ""])


def guarded_diagrams(strings: Sequence[Term]) -> str:
    """Each run in a box of its own: a node says what holds, and an edge which action happens."""
    runs = [guarded.read(string) for string in strings]
    if sum(len(atoms) for atoms, _ in runs) > _MOST_NODES:
        raise InputError(f"there are over {_MOST_NODES:,} states, which is too many to draw")
    lines = ["digraph runs {", '  graph [color=gray, pack=true, packmode="array_u6"]']
    lines += ["  node [fontname=Helvetica, shape=box, style=rounded, width=0.4, height=0.3]"]
    lines += ["  edge [fontname=Helvetica]"]
    for number, (atoms, actions) in enumerate(runs):
        lines.append(f"  subgraph cluster{number} {{")
        for at, atom in enumerate(atoms):
            lines.append(f"    s{number}_{at} [label={label(', '.join(map(str, atom)))}]")
        for at, action in enumerate(actions):
            lines.append(f"    s{number}_{at} -> s{number}_{at + 1} [label={label(f' {action}')}]")
        lines.append("  }")
    return "\n".join([*lines, "}", ""])


def witness_drawing(claim: AlgebraicClaim, theory: ClaimTheory, witness: dict[str, Any]) -> str | None:
    text = witness.get("string") or witness.get("pomset")
    if not text:
        return None
    if theory == "kat":
        return guarded_diagrams([read_term(text, tests=map(name_of, tests_in(*claim.terms)))])
    return hasse_diagrams([Pomset(read_term(text))])
