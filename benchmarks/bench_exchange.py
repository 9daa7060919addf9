"""The share of claims that is settled and certified, for exchange with `<*>` and for hypotheses with `||`.

The generated claims are true by construction, except for the near misses, whose verdicts are not known beforehand.
"""

import random
from pathlib import Path

from cka.kernel.axioms import Relation
from harness import CASES, cka, note, target
from support import rows
from support.lowered_claims import lowered_claim
from support.replicated_claims import near_miss, true_claim

SECONDS_EACH = 10
GENERATED = 150  # of each kind


def checked(claims, *options):
    lines = (f"theory {row['theory']} theorem t{n}: {row['claim']}" for n, row in enumerate(claims))
    Path("claims.cka").write_text("\n".join(lines))
    results = cka("check", "claims.cka", "--timeout", SECONDS_EACH, "--json", *options).json["results"]
    if len(results) != len(claims):
        raise SystemExit(f"{len(claims)} claims gave {len(results)} results")
    return results


def shares(name: str, claims, least_certified: float | None) -> None:
    """A claim is a row with a theory, and with its verdict if that is known."""
    true = []
    settled = 0
    for row, result in zip(claims, checked(claims), strict=True):
        if result["verdict"] in ("proved", "refuted"):
            if row.get("verdict", result["verdict"]) != result["verdict"]:
                raise SystemExit(f"wrongly {result['verdict']}: {row['claim']}")
            settled += 1
        if row.get("verdict", result["verdict"]) == "proved":
            true.append(row)
    target(f"settled, of {len(claims)} {name}", 100 * settled / len(claims), "%", least=99)
    seconds = [result["seconds"] for result in checked(true, "--certified") if result["evidence"] == "kernel"]
    what, share = f"certified, of the {len(true)} true ones", 100 * len(seconds) / len(true)
    if least_certified is None:
        note(f"{what}: {share:.1f} %")
    else:
        target(what, share, "%", least=least_certified)
    note(f"the slowest that was certified: {max(seconds, default=0):.1f} s")


def generated(choose):
    def row(left, right, **known):
        return {"theory": "cka", "claim": str(Relation(left, right, False)), **known}

    for _ in range(GENERATED):
        yield row(*true_claim(choose, "cka"), verdict="proved")
        yield row(*lowered_claim(choose)[:2], verdict="proved")
        yield row(*near_miss(choose, "cka"))


def main() -> None:
    shares("rows of replication.tsv", rows(CASES / "replication.tsv"), 95)
    shares("generated claims", list(generated(random.Random(2026))), 95)
    shares("rows of hypotheses.tsv", rows(CASES / "hypotheses.tsv"), None)
