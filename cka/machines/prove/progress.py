"""What has been tried on a claim, and the outcome that stands if the worker is stopped now."""

from collections.abc import Callable

from cka.core.outcomes import Outcome, Proved, Refuted, Unknown, UnknownReason
from cka.machines.simulate.traces import steps_text


class Progress:
    def __init__(self, notify: Callable[[Outcome], None]) -> None:
        self._notify = notify
        self._tried: list[str] = []
        self._stops: list[str] = []
        self._bound = 0
        self._announced: Proved | Refuted | None = None  # by any engine

    @property
    def has_tried(self) -> bool:
        return bool(self._tried)

    def trying(self, name: str) -> None:
        if name not in self._tried:
            self._tried.append(name)
            self._report()

    def passed(self, bound: int) -> None:
        """A round with this bound has settled nothing."""
        self._bound = max(self._bound, bound)
        self._report()

    def stopped(self, why: str) -> None:
        self._stops.append(why)
        self._report()

    def announce(self, verdict: Proved | Refuted) -> None:
        """The verdict stands from now on, even if the search for `complete` is cut short."""
        self._announced = verdict
        self._notify(verdict)

    def standing(self, reason: UnknownReason) -> Outcome:
        if self._announced is not None:
            return self._announced
        parts = [f"tried {', '.join(self._tried) or 'nothing'}", *dict.fromkeys(self._stops)]
        if self._bound:
            parts.insert(0, f"undecided after {steps_text(self._bound)}")
        return Unknown(reason, "; ".join(parts))

    def _report(self) -> None:
        if self._announced is None:
            self._notify(self.standing("incomplete"))
