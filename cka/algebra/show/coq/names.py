"""Users' names as Coq's identifiers, and their text as Coq's comments.

A keyword gets an underscore, a letter that Coq does not know is spelled by its number, and a name that is taken
gets a number.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence

# A search for these words is how a reader sees that nothing is assumed, so the file never has them.
_ASSUMING = re.compile(r"\b(Admitted|Axiom|Parameter)\b")
_KEYWORDS = re.compile(
    "_|CoFixpoint|Definition|Fixpoint|Hypothesis|Prop|SProp|Set|Theorem|Type|Variable|as|at|by|cofix|else|end"
    "|exists|exists2|fix|for|forall|fun|if|in|let|match|return|then|using|where|with"
    "|Eval|Inline|CKA|CKA_rules"  # two that start a body or an option, and our modules
)
_LETTERS = ("Lu", "Ll", "Lo")


def _is_letter(sign: str) -> bool:
    """Coq's tables of Unicode are older than Python's, so a letter must be an old one."""
    old = all(each.category(sign) in _LETTERS for each in (unicodedata, unicodedata.ucd_3_2_0))
    return sign == "_" or (old and unicodedata.is_normalized("NFC", sign))


def _spelled(sign: str) -> str:
    if _is_letter(sign) or sign in "0123456789₀₁₂₃₄₅₆₇₈₉'":
        return sign
    return "_" if sign.isascii() else f"_u{ord(sign):x}"


def _harmless(text: str) -> str:
    return _ASSUMING.sub(lambda word: f"{word[0].lower()}_", text)


def _identifier(name: str) -> str:
    text = _harmless("".join(map(_spelled, name.rstrip("])"))))
    text = text if text and _is_letter(text[0]) else f"_{text}"
    return f"{text}_" if _KEYWORDS.fullmatch(text) else text


class Names:
    """One scope, in which no identifier is given out twice."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(taken)

    def fresh(self, name: str) -> str:
        stem = found = _identifier(name)
        count = 1
        while found in self._taken:
            count += 1
            found = f"{stem}_{count}"
        self._taken.add(found)
        return found

    def for_all(self, names: Sequence[str]) -> list[str]:
        """A name that Coq allows is served before any that must be changed."""
        order = sorted(range(len(names)), key=lambda at: _identifier(names[at]) != names[at])
        found = {at: self.fresh(names[at]) for at in order}
        return [found[at] for at in range(len(names))]


def comment(text: str) -> str:
    """Coq reads brackets with stars, and strings, inside a comment too."""
    text = "".join(sign if sign.isprintable() else " " for sign in text)
    return f"(* {_harmless(text.replace('(*', '( *').replace('*)', '* )').replace(chr(34), chr(39)))} *)"
