"""How the theories differ at `||`. Algorithms ask these questions, and a new theory must answer each."""

from typing import assert_never

from cka.kernel.axioms import Theory


def has_exchange(theory: Theory) -> bool:
    """Whether the exchange law holds, so that a thread may wait while others move."""
    match theory:
        case "cka" | "interleaving":
            return True
        case "pomset" | "lockstep":
            return False
        case _:
            assert_never(theory)


def joins_in_step(theory: Theory) -> bool:
    """Whether `||` joins words of steps, step by step."""
    match theory:
        case "lockstep":
            return True
        case "cka" | "pomset" | "interleaving":
            return False
        case _:
            assert_never(theory)


def keeps_threads_apart(theory: Theory) -> bool:
    """Whether no event of one thread is ever ordered with an event of another."""
    match theory:
        case "pomset":
            return True
        case "cka" | "lockstep" | "interleaving":
            return False
        case _:
            assert_never(theory)


def has_only_words(theory: Theory) -> bool:
    """Whether every two events are ordered, so that `||` shuffles."""
    match theory:
        case "interleaving":
            return True
        case "cka" | "pomset" | "lockstep":
            return False
        case _:
            assert_never(theory)
