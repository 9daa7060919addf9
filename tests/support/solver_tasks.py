"""Runs one method of `cka_encodings.bounded` by itself."""

from itertools import count, islice


def finish(task, turns=None):
    """Its result, or None if it has none after so many turns."""
    try:
        next(task)
        for _ in islice(count(), turns):
            task.send(30)
    except StopIteration as stop:
        return stop.value
    return None
