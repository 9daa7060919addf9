"""Joins a theorem's certificate with those of the theorems that it cites, and replays the whole."""

import json
from collections.abc import Mapping
from functools import partial

from cka.algebra.model.claims import Law
from cka.core.claims import Entry, citation_tag
from cka.core.errors import InternalError
from cka.core.outcomes import Proved
from cka.core.terms import postorder
from cka.kernel import certificate
from cka.kernel.axioms import Equation
from cka.kernel.rules import Theorem


def spliced(root: Entry, outcomes: Mapping[Entry, Proved]) -> str:
    """Empty if some part has no certificate."""
    claims: dict[Entry, list[certificate.Certified]] = {}

    def used(entry: Entry) -> list[Entry]:
        return [entry.cites[number] for number in outcomes[entry].uses] if entry in outcomes else []

    def splice(entry: Entry, tag: str, equation: Equation) -> Theorem | None:
        cited = next((each for number, each in enumerate(entry.cites) if citation_tag(number) == tag), None)
        if cited is None:
            return None
        for claim in claims[cited]:
            if claim.conclusion.equation == equation and (
                isinstance(cited.task.claim, Law) or not claim.hypotheses
            ):
                return claim.theorem
        if equation[0] is equation[1]:  # it only carries the tag to a step by Z3, which is an oracle's anyway
            return None
        raise InternalError(f"the certificate of `{cited.name}` lacks what citing it gives")

    for entry in postorder([root], used):
        if entry not in outcomes or not outcomes[entry].certificate:
            return ""
        claims[entry] = certificate.replay(json.loads(outcomes[entry].certificate), partial(splice, entry))
    return certificate.write(claims[root]) if used(root) else outcomes[root].certificate
