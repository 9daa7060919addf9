"""A reading with its verdicts, which come in as claims finish."""

import time
from collections.abc import Mapping

from cka.core.claims import Blocked, Entry, Options
from cka.core.outcomes import Outcome, Proved
from cka.core.results import Result
from cka.lsp.reading import LoadedDocument
from cka.run.answers import Answer
from cka.run.verdicts import Verdicts, blocked_result


class Analysis:
    def __init__(self, reading: LoadedDocument, options: Options) -> None:
        self.reading = reading
        self.page = reading.page
        self.requests = reading.requests(options)
        self.waiting = list(self.requests)
        self.outcomes: dict[Entry, Outcome] = {}  # as the workers gave them, with their steps and mends
        self.started = time.monotonic()
        self._verdicts = Verdicts()

    def absorb(self, answers: Mapping[str, Answer]) -> bool:
        """Whether every verdict is now in. A claim is never `proved` before all that it cites is."""
        waiting = []
        for entry in self.waiting:
            answer = answers.get(self.requests[entry].key)
            if answer is None or (isinstance(answer.outcome, Proved) and not self._has_cited(entry)):
                waiting.append(entry)
            else:
                self.outcomes[entry] = answer.outcome
                self._verdicts.record(entry, answer, certified=False)
        self.waiting = waiting
        return not waiting

    def waiting_keys(self) -> set[str]:
        return {self.requests[entry].key for entry in self.waiting}

    def _has_cited(self, entry: Entry) -> bool:
        return all(cited in self.outcomes for cited in entry.cites)

    def result(self, entry: Entry | Blocked) -> Result | None:
        return blocked_result(entry) if isinstance(entry, Blocked) else self._verdicts.results.get(entry)
