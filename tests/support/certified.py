"""Asks for a claim's proof from the axioms, and checks it in both of its forms."""

import json

from cka.kernel import certificate
from support import load, settle, settle_entry


def certified(claim, theory="cka"):
    """The printed proof, once it has been checked and the certificate replayed."""
    outcome = settle(claim, theory, proof=True, certificate=True)
    assert outcome.evidence == "kernel", claim
    assert not any(each.theorem.oracles for each in certificate.replay(json.loads(outcome.certificate)))
    (entry,) = load(outcome.proof).entries
    checked = settle_entry(entry)
    assert (checked.evidence, checked.warnings, entry.warnings) == ("kernel", [], []), outcome.proof
    assert "decide" not in outcome.proof
    return outcome.proof
