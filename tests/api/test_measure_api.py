"""`measure` on a loaded file."""

import json

import pytest

import cka
from support import ROOT
from support.commands import cli

FILE = ROOT / "proofs" / "machines" / "palindrome.cka"


def test_a_measurement_is_what_the_command_gives():
    measured = cka.load(FILE).measure("Palindrome", range(7), matching="0*")
    command = ["measure", FILE, "--machine", "Palindrome", "--lengths", "0..6", "--matching", "0*"]
    assert f"{measured}\n" == cli(*command).stdout
    assert measured.to_json() == json.loads(cli(*command, "--json").stdout)
    assert [row["steps"] for row in measured.rows] == [(n + 1) * (n + 2) // 2 for n in range(7)]
    assert measured.guess["polynomial"] == "(n*n + 3*n + 2) // 2"
    assert "The worst case of Palindrome</text>" in measured._repr_html_()


def test_one_length_can_be_measured():
    assert [row["length"] for row in cka.load(FILE).measure("Palindrome", 3).rows] == [3]


@pytest.mark.parametrize(
    ("lengths", "error", "reason"),
    [
        ("0..3", TypeError, "a range or a whole number"),
        (True, TypeError, "a whole number"),
        (-1, cka.InputError, "at least 0"),
        (range(0), cka.InputError, "not be empty"),
        (range(0, 9, 2), cka.InputError, "count up by 1"),
        (range(10**30), cka.InputError, "at most 10,000 lengths"),
    ],
)
def test_bad_lengths_are_refused(lengths, error, reason):
    with pytest.raises(error, match=reason):
        cka.load(FILE).measure("Palindrome", lengths)
