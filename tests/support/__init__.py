"""Helpers and Hypothesis strategies that the tests share."""

import csv
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import cvc5
from automata.fa.nfa import NFA
from hypothesis import strategies as st

from cka.core.claims import Options
from cka.core.results import Result, as_json
from cka.core.terms import ONE, ZERO, Op, action, fold, node
from cka.run import wire
from cka.run.answers import Answer
from cka.run.judging import judged
from cka.run.loader import Loader, read_claim
from cka.run.tasks import run_task
from cka.run.verdicts import Verdicts

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests" / "cases"
# True, but the subset construction needs exponentially many states to see it.
SLOW = "(a + b)* <= (1 + a + b)^40 + (a + b)*.(a.(a + b)^40 + (b.(a + b)^20.a + b.(a + b)^20.b).(a + b)^19)"
ALL_OPS = (Op.SUM, Op.SEQ, Op.PAR, Op.STAR, Op.PSTAR)
NO_PSTAR = (Op.SUM, Op.SEQ, Op.PAR, Op.STAR)
STAR_FREE = (Op.SUM, Op.SEQ, Op.PAR)
REGULAR = (Op.SUM, Op.SEQ, Op.STAR)


def settle(claim, theory="cka", module=None, **options):
    """The result of a claim, with its proof if it has one, in this process."""
    return settle_entry(read_claim(claim, theory, module), **options)


def settle_entry(entry, **options):
    """A `Result`'s fields, with only the worker's warnings, and what else a proved outcome has.

    What the entry cites is taken to be proved in the kernel.
    """
    entry, limits, verdicts = replace(entry, warnings=[]), Options(**options), Verdicts()
    for cited in entry.cites:
        verdicts.results[cited] = Result(cited.name, None, None, "", "", "proved", "proved", "kernel")
        verdicts._judge._proved.add(cited)
    answer = judged(entry.task, Answer(wire.decode(wire.encode(run_task(entry.task, limits))), 0), limits)
    outcome = answer.outcome
    fields = as_json(verdicts.record(entry, answer, certified=False))
    extras = {name: getattr(outcome, name, None) for name in ("uses", "proof", "certificate")}
    return SimpleNamespace(**fields, **extras)


def cli(*args, **kwargs):
    command = [sys.executable, "-m", "cka", *map(str, args)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **kwargs)


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def terms(ops=ALL_OPS, letters="abc", leaves=6, constants=(ONE, ZERO)):
    def larger(smaller):
        return st.sampled_from(ops).flatmap(
            lambda op: st.lists(
                smaller, min_size=1 if op & Op.STARS else 2, max_size=1 if op & Op.STARS else 3
            ).map(lambda args: node(op, tuple(args)))
        )

    return st.recursive(st.sampled_from([*map(action, letters * 2), *constants]), larger, max_leaves=leaves)


def random_term(random, size, ops=ALL_OPS, letters="abc"):
    """A term of exactly so many nodes, for where Hypothesis's taste for small values is no help."""
    fitting = [op for op in ops if size > 2 or op & Op.STARS]
    if size <= 1 or not fitting:
        return ONE if random.random() < 0.1 else action(random.choice(letters))
    op = random.choices(fitting, [1 if op & Op.STARS else 3 for op in fitting])[0]
    sizes = [size - 1] if op & Op.STARS else [cut := random.randint(1, size - 2), size - 1 - cut]
    return node(op, tuple(random_term(random, each, ops, letters) for each in sizes))


def regex(term):
    """A term without `||` in the notation of automata-lib."""

    def combine(sub, parts):
        if sub.op & Op.STARS:
            return f"({parts[0]})*"
        return "(" + ("|" if sub.op == Op.SUM else "").join(parts) + ")" if parts else sub.label or "()"

    return fold(term, combine)


def nfa_of_regex(text):
    return NFA.from_regex(text, input_symbols=set("abc"))


def cvc5_answer(path):
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("tlimit-per", "20000")
    parser = cvc5.InputParser(solver)
    parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, str(path))
    answers = []
    while not (command := parser.nextCommand()).isNull():
        answers.append(command.invoke(solver, parser.getSymbolManager()))
    return "".join(answers).strip()


def load(text):
    Path("machines.cka").write_text(text, encoding="utf-8")
    return Loader().load(Path("machines.cka"))


def eventually(condition):
    """The condition's first true value. The deadline only keeps a failure from hanging."""
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def mutated(choose, data, pieces):
    for _ in range(choose.randint(1, 3)):
        at = choose.randrange(len(data) + 1)
        insert = choose.choice(
            [b"", choose.randbytes(1), choose.choice(pieces), b" %s " % choose.choice(pieces)]
        )
        data = data[:at] + insert + data[at + choose.choice([0, 0, 1, 3, 12]) :]
    return data
