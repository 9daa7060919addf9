"""Checks entries, with all that they cite.

A worker checks a theorem on the assumption that what it cites is true, so no task waits for another.
Tasks start in citation order, and their verdicts are joined in that order. A certificate that is slow to replay
waits until no worker is running, so that it holds up no deadline.
"""

import os
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field

from cka.algebra.judge.obligations import Rejected
from cka.core.claims import Blocked, Entry, Options, Request
from cka.core.errors import InputError, InternalError, in_file_order
from cka.core.outcomes import Outcome, Proved, Script
from cka.core.results import Report, Result
from cka.core.terms import postorder
from cka.run import wire
from cka.run.answers import Answer, WorkerFault
from cka.run.cache import Cache, digest
from cka.run.judging import judged, judged_quickly, needs_judging
from cka.run.pool import ask_worker, run_requests
from cka.run.verdicts import Verdicts, blocked_result
from cka.run.watching import Watch
from cka.run.wire import Packer, Packet

# How many tasks are done, of how many, and what a worker last said of its progress.
Progress = Callable[[int, int, str], None]
# The numbered tasks to run, given the versions on a cluster's workers.
Requests = Callable[[Sequence[str]], Iterable[tuple[int, Packet]]]


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class Checker:
    options: Options
    jobs: int = 1
    cache: Cache | None = None
    scheduler: str | None = None
    progress: Progress = lambda *_: None
    watch: Watch | None = None
    _verdicts: Verdicts = field(default_factory=Verdicts)
    _packer: Packer = field(default_factory=Packer)
    _keys: dict[Entry, str] = field(default_factory=dict)
    _replays: dict[str, tuple[Outcome, Answer]] = field(default_factory=dict)  # before and after, by key

    def check(self, entries: Sequence[Entry | Blocked]) -> list[Result]:
        """The entries' results. What they cite is checked too, once, but not reported."""
        checkable = [entry for entry in entries if isinstance(entry, Entry)]
        order = list(postorder(checkable, lambda entry: entry.cites, self._verdicts.results))
        answers: dict[int, Answer] = {}
        put_off: dict[int, Answer] = {}
        recorded = 0

        def take(number: int, answer: Answer, quickly: bool = True) -> bool:
            """False if the answer was a cached one, and does not hold."""
            entry = order[number]
            try:
                confirmed = self._judged(entry, answer, quickly)
            except Rejected as why:
                if answer.cached:
                    return False
                raise WorkerFault(number, f"the judge rejected a worker's proof: {why}") from None
            if confirmed is None:
                put_off[number] = answer
                return True
            answers[number] = confirmed
            if self.watch:
                self.watch.learn(entry, self._keys[entry], confirmed)
            return True

        def requests(cluster_versions: Sequence[str]) -> Iterator[tuple[int, Packet]]:
            for number, entry in enumerate(order):
                request = self._request(entry)
                self._keys[entry] = digest(request.text, *(self._keys[cited] for cited in entry.cites))
                recalled = self._recall(entry, cluster_versions)
                if not (recalled and take(number, recalled)):
                    yield number, request

        def say(note: str) -> None:
            self.progress(recorded + len(answers), len(order), note)

        def join_verdicts() -> None:
            nonlocal recorded
            while recorded in answers:
                entry, answer = order[recorded], answers.pop(recorded)
                result = self._verdicts.record(entry, answer, self.options.certified)
                if self.cache and not answer.cached and not answer.cut_short and result.verdict != "unknown":
                    self.cache.put(self._keys[entry], wire.encode(answer.outcome), answer.versions)
                recorded += 1

        def run(wanted: Requests) -> list[int]:
            """The numbers of the cached answers that turned out not to hold."""
            with closing(self._run(wanted, say)) as answered:
                for number, answer in answered:
                    take(number, answer)
                    say("")
                    join_verdicts()
            missed = []
            for number in sorted(put_off):
                if not take(number, put_off.pop(number), quickly=False):
                    missed.append(number)
                say("")
                join_verdicts()
            return missed

        try:
            if missed := run(requests):
                run(lambda _: [(number, self._request(order[number])) for number in missed])
        except WorkerFault as fault:
            entry = order[fault.number]
            raise InternalError(f"in `{entry.name}` ({entry.file}:{entry.line}): {fault.detail}") from None
        join_verdicts()
        return [
            self._verdicts.results[entry] if isinstance(entry, Entry) else blocked_result(entry)
            for entry in entries
        ]

    def report(
        self, entries: Sequence[Entry | Blocked], errors: Sequence[InputError], strict: bool
    ) -> Report:
        """Checks the entries. One in which a worker finds an input error adds to `errors`, and has no result."""
        results = dict(zip(entries, self.check(entries), strict=True))
        found = [self.errors[entry] for entry in entries if entry in self.errors]
        kept = [result for entry, result in results.items() if entry not in self.errors]
        return Report(kept, in_file_order([*errors, *found]), strict)

    def result(self, entry: Entry | Blocked) -> Result:
        """Checks one entry. Raises the `InputError` that a worker finds in it."""
        report = self.report([entry], [], strict=False)
        if report.errors:
            raise report.errors[0]
        return report.results[0]

    @property
    def errors(self) -> Mapping[Entry | Blocked, InputError]:
        """The input errors that workers have found so far."""
        return self._verdicts.errors

    @property
    def checked(self) -> dict[Entry, Result]:
        """Every entry so far, with its result."""
        return self._verdicts.results

    def proof(self, entry: Entry) -> str:
        """The text of a checked entry's proof, if the options asked for it and there is one."""
        return self._verdicts.documents[entry].proof if entry in self._verdicts.documents else ""

    def certificate(self, entry: Entry) -> str:
        """The same for its certificate, with those of the theorems that it cites spliced in."""
        from cka.run.certificates import spliced

        return spliced(entry, self._verdicts.documents)

    def documented(self, entry: Entry) -> Proved | None:
        """Its outcome, in whose certificate each cited theorem is still an oracle's word."""
        return self._verdicts.documents.get(entry)

    def finished(self, entries: Sequence[Entry | Blocked]) -> bool:
        """Whether these results may be kept as this machine's last word: none was cut short, or is foreign."""
        return self._verdicts.cut_short.isdisjoint(entries) and self._verdicts.foreign.isdisjoint(entries)

    def _request(self, entry: Entry) -> Packet:
        return self._packer.pack(Request(entry.task, self.options))

    def _checkpoint(self) -> None:
        if self.watch:
            self.watch.checkpoint()

    def _judged(self, entry: Entry, answer: Answer, quickly: bool) -> Answer | None:
        """None if it cannot be done `quickly`. A certificate is replayed once for all the entries with one task."""
        if not needs_judging(answer):
            return answer
        known = self._replays.get(self._keys[entry])
        if known and known[0] == answer.reply:
            return answer._replace(reply=known[1].reply, replayed=known[1].replayed)
        if quickly:
            confirmed = judged_quickly(entry.task, answer, self.options)
        else:
            confirmed = judged(entry.task, answer, self.options, self._checkpoint)
        if confirmed and confirmed.replayed:
            self._replays[self._keys[entry]] = answer.outcome, confirmed
        return confirmed

    def _recall(self, entry: Entry, cluster_versions: Sequence[str]) -> Answer | None:
        if self.watch and (remembered := self.watch.recall(self._keys[entry])) and remembered.replayed:
            return remembered
        for versions in (None, *cluster_versions):
            if self.cache and (stored := self.cache.get(self._keys[entry], versions)):
                with suppress(ValueError, TypeError, LookupError, AttributeError):  # it is no outcome
                    if isinstance(outcome := wire.decode(stored), Outcome):
                        return Answer(outcome, 0, cached=True, versions=versions)
        return self.watch.recall(self._keys[entry]) if self.watch else None

    def _run(
        self, requests: Requests, say: Callable[[str], None]
    ) -> Generator[tuple[int, Answer], None, None]:
        if self.scheduler is None:
            return run_requests(requests(()), self.options, self.jobs, say, self._checkpoint)
        from cka.run.cluster import run_on_cluster

        return run_on_cluster(requests, self.options, self.scheduler)


def document(request: Request) -> str:
    """The text that a worker writes about a task, under the usual limits."""
    answer = ask_worker(request)
    if not isinstance(answer.reply, Script):
        raise InputError(f"the file was not written: {answer.outcome.message}")
    return answer.reply.text
