"""What an engine found becomes a refutation only after the interpreter has confirmed it."""

from cka.kernel.axioms import Theory
from cka.machines.forever import explained
from cka.machines.native import is_hopeless
from cka.machines.queries import TERMINATING, ending, has_wrong_output
from cka.machines.text import run_witness, shortened, steps_text, trace
from cka.model.errors import InternalError
from cka.model.machines import Machine, MachineClaim, Path
from cka.model.results import Outcome, Witness
from cka.semantics.arithmetic import number_of, value_of
from cka.semantics.interpreter import Run, final_run
from cka.semantics.membership import Language
from cka.semantics.runs import Target
from cka.terms import Op, compose

_TRACE_ENDS = 10


def on_input(claim: MachineClaim, text: str) -> str:
    numbers = ", ".join(
        f"{name} = {_number_text(value)}" for name, value in claim.inputs.decode(text).items()
    )
    return f'on "{shortened(text)}"' + (f" ({numbers})" if numbers else "")


def _number_text(number: int) -> str:
    return str(number) if number.bit_length() <= 600 else f"a number of {number.bit_length():,} bits"


def _confirm(confirmed: bool, claim: MachineClaim, text: str) -> None:
    fits = len(text) in claim.inputs.lengths and all(map(str.__contains__, claim.inputs.classes, text))
    if not (confirmed and fits):
        raise InternalError(f"the counterexample {on_input(claim, text)} failed its re-check")


def _fault(claim: MachineClaim, run: Run, witness: Witness, theory: Theory) -> str | None:
    """What is wrong with this run, judged from the query's definition alone."""
    query, end, state = claim.query, run.end, witness["state"]
    if query in ("refines", "follows"):
        word = compose(Op.SEQ, [label for label, count in run.word() for _ in range(count)])
        language, shown = Language(claim.term, theory), shortened(witness["word"])
        if query == "follows":
            return (
                None if language.begins_word(word) else f"performs {shown}, which begins no word of the term,"
            )
        return (
            f"accepts with the word {shown}, which the term lacks,"
            if end == "accepted" and not language.has(word)
            else None
        )
    if query == "never reaches":
        return f"reaches {state}" if run.state == claim.state else None
    if query.startswith("never"):
        bad = end == "accepted" or (end == "stuck" and query == "never halts")
        return f"{'accepts' if end == 'accepted' else 'halts'} in state {state}" if bad else None
    if end == "running":
        return "is still going" if run.steps == claim.within else None
    if end == "stuck":
        return f"is stuck in state {state}" if query not in ("halts", "agrees with") else None
    if query not in ("outputs", "computes") or not has_wrong_output(claim, run):
        return None
    output = f'outputs "{shortened(witness["output"])}"'
    if query == "outputs":
        return output
    number = number_of(run.output, claim.inputs.highest_first)
    expected = value_of(claim.expression, claim.inputs.decode(run.text))
    wanted = (
        "the expression has no value" if expected is None else f"the expression is {_number_text(expected)}"
    )
    return (
        f"{output}, which is {'no binary number' if number is None else _number_text(number)}, but {wanted},"
    )


def _replayed(claim: MachineClaim, machine: Machine, path: Path) -> tuple[Run, Witness]:
    _confirm(claim.within is None or path.steps <= claim.within, claim, path.input)
    run = final_run(machine, path)
    return run, run_witness(run) | {"machine": machine.name, "choices": list(path.choices)}


def bad_run(claim: MachineClaim, machine: Machine, path: Path, theory: Theory) -> Outcome:
    run, witness = _replayed(claim, machine, path)
    fault = _fault(claim, run, witness, theory)
    _confirm(fault is not None, claim, path.input)
    headline = (
        f"{on_input(claim, path.input)}, a run of {machine.name} {fault} after {steps_text(path.steps)}"
    )
    return Outcome(
        "refuted", witness=witness, message="\n".join([headline, *trace(machine, path, _TRACE_ENDS)])
    )


def disagreeing_runs(claim: MachineClaim, other: Machine, paths: tuple[Path, Path]) -> Outcome:
    machines = (claim.machine, other)
    (one, witness), (another, other_witness) = map(_replayed, (claim, claim), machines, paths)
    differ = "running" not in (one.end, another.end) and ending(one) != ending(another)
    _confirm(differ and one.text == another.text, claim, one.text)
    ends = [
        f'outputs "{shortened(run.output)}"' if run.end == "accepted" else "is stuck"
        for run in (one, another)
    ]
    lines = [f"{on_input(claim, one.text)}, {machines[0].name} {ends[0]} but {machines[1].name} {ends[1]}"]
    for machine, path in zip(machines, paths, strict=True):
        lines += [f"{machine.name}:", *trace(machine, path, _TRACE_ENDS // 2)]
    return Outcome("refuted", witness=witness | {"other": other_witness}, message="\n".join(lines))


def endless_run(claim: MachineClaim, machine: Machine, text: str, finding: Witness) -> Outcome:
    """The finding has passed its own checker."""
    _confirm(claim.query in TERMINATING, claim, text)
    message = f"{on_input(claim, text)}, a run of {machine.name} never halts: {explained(finding)}"
    return Outcome(
        "refuted",
        witness={"kind": "loop", "input": text, **finding, "machine": machine.name},
        message=message,
    )


def hopeless_input(
    claim: MachineClaim, text: str, target: Target, bound: int, finding: Witness | None = None
) -> Outcome:
    """A finding has passed its own checker. Without one, every run is tried.

    Short of the claim's own bound, no run may be still going either.
    """
    _confirm(
        finding is not None or is_hopeless(claim.machine, text, target, bound, bound != claim.within),
        claim,
        text,
    )
    deeds = {"accepts": "accepts", "reaches": f"reaches {claim.machine.states[claim.state]}"}
    limit = "" if claim.within is None else f" within {steps_text(claim.within)}"
    message = f"{on_input(claim, text)}, no run {deeds.get(claim.query, 'accepts with that word')}{limit}"
    message += f": {explained(finding)}" if finding else ""
    return Outcome("refuted", witness={"kind": "input", "input": text, **(finding or {})}, message=message)
