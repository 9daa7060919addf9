"""Measures whole `cka` processes, and keeps the score of targets met and missed."""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests" / "cases"
missed: list[str] = []


class Run(NamedTuple):
    seconds: float
    megabytes: float  # the peak of the command and its workers together
    code: int
    output: str

    @property
    def json(self) -> Any:
        return json.loads(self.output)


def cka(*args: object) -> Run:
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = psutil.Popen([sys.executable, "-m", "cka", *map(str, args)], stdout=output)
        peak = 0
        while True:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children()]))
            with suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
                code = process.wait(0.1)
                break
        seconds = time.perf_counter() - started
        output.seek(0)
        return Run(seconds, peak / 2**20, code, output.read())


def passing(*args: object) -> Run:
    run = cka(*args)
    if run.code != 0:
        raise SystemExit(f"cka {' '.join(map(str, args))[:200]} exited {run.code}:\n{run.output[-2000:]}")
    return run


def target(what: str, value: float, unit: str, most: float | None = None, least: float | None = None) -> None:
    met = (most is None or value <= most) and (least is None or value >= least)
    aim = (
        f"exactly {most}" if most == least else f"at most {most}" if most is not None else f"at least {least}"
    )
    shown = f"{value:.3g}" if value < 100 else f"{value:.0f}"
    print(f"  {'ok    ' if met else 'MISSED'} {what}: {shown} {unit} ({aim})", flush=True)
    if not met:
        missed.append(what)


def note(text: str) -> None:
    print(f"         {text}", flush=True)
