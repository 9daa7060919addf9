"""Which engines are tried, in which order, and for how much work. Each is imported only when its turn comes."""

from collections.abc import Callable, Iterator, Sequence
from math import inf
from typing import Generic, Literal, NamedTuple, TypeVar, assert_never

from cka.core.errors import InternalError
from cka.core.outcomes import Unknown
from cka.kernel.axioms import Theory
from cka.programs.explore import sizes
from cka.programs.explore.engines import Coverage, OverBudget, Progress, Property, Unsupported
from cka.programs.explore.exhaustive import census as interpreted_census
from cka.programs.explore.exhaustive import engine as interpreted
from cka.programs.explore.interpreter import NumberTooLarge
from cka.programs.model.claims import HoareTriple
from cka.programs.model.commands import Command
from cka.programs.model.program import Program
from cka.programs.model.runs import Census, Counterexample

T = TypeVar("T")
Name = Literal["native", "reduced", "compiled", "z3"]

_TITLES: dict[Name, str] = {
    "native": "the interpreter",
    "reduced": "partial-order reduction",
    "compiled": "the compiled search",
    "z3": "Z3",
}
# Budgets are for a narrow state, and shrink with its width.
INTERPRETER_WORK = 20_000  # states and transitions, which take about a tenth of a second
REDUCTION_STATES = 300  # if it skips no move. It goes on for as long as it pays
_COMPILED_STATES = 2_000_000  # before Z3 has a try at wide variables
_SHORTENING_STATES = 6_000_000
_NARROW = 100  # cells
_MANY_VALUES = 1 << 20  # of one variable, or starts: more may be too many to list
_BEYOND_STORING = 1 << 30  # starts, from which another engine could only find a counterexample
_MANY_CHOICES = 1 << 12  # in one move
_Z3_SHARE = 0.25  # of the time, while another engine may yet settle the claim


class _Attempt(NamedTuple):
    engine: Name
    budget: float = inf
    share: float = 1


class Answer(NamedTuple, Generic[T]):
    found: T
    method: str  # as in "by Z3". It is empty for the interpreter


def search(
    program: Program, query: Property, theory: Theory, progress: Progress
) -> Answer[Counterexample | Coverage] | Unknown:
    attempts = _attempts(program, _start_count(program, query), progress)
    return _first_answer(attempts, lambda engine: _search(engine, program, query, theory, progress), progress)


def census(program: Program, commands: Sequence[Command], progress: Progress) -> Census | Unknown:
    def count(engine: Name) -> Census:
        if engine == "native":
            return interpreted_census.take_census(program, commands, progress)
        if engine != "compiled":
            raise Unsupported("it does not count states")
        from cka.programs.explore import compiled

        return compiled.take_census(program, commands, progress)

    attempts = [_Attempt("compiled"), _Attempt("native")]
    if forced := _forced(progress):
        attempts = [forced]
    elif _is_few(program, sizes.start_count(program, None)):
        attempts.insert(0, _short_try(program))
    answer = _first_answer(attempts, count, progress)
    return answer if isinstance(answer, Unknown) else answer.found


def shorter_run(
    program: Program, query: Property, theory: Theory, known: Counterexample, progress: Progress
) -> Answer[Counterexample] | None:
    """A bounded try at a counterexample that is shorter than the known one, or is shown to be a shortest."""
    if _forced(progress) or _is_too_many(program, _start_count(program, query)):
        return None
    attempt = _Attempt("compiled", _SHORTENING_STATES // _breadth(program))
    answer = _first_answer(
        [attempt], lambda engine: _search(engine, program, query, theory, progress), progress
    )
    if isinstance(answer, Unknown):
        return None
    found, method = answer
    if isinstance(found, Coverage):
        raise InternalError("the compiled search missed a counterexample that was confirmed")
    is_better = found.is_shortest or len(found.run.transitions) < len(known.run.transitions)
    return Answer(found, method) if is_better and found.loop in (None, len(found.run.transitions)) else None


def _attempts(program: Program, starts: int, progress: Progress) -> Iterator[_Attempt]:
    if forced := _forced(progress):
        yield forced
        return
    if _is_few(program, starts):
        yield _short_try(program)
    if _is_too_many(program, starts):
        yield _Attempt("z3", share=_Z3_SHARE if starts <= _BEYOND_STORING else 1 - _Z3_SHARE)
    else:
        yield _Attempt("reduced")
        if sizes.widest_variable(program) > _MANY_VALUES:
            yield _Attempt("compiled", _COMPILED_STATES // _breadth(program))
            yield _Attempt("z3", share=_Z3_SHARE)
    yield _Attempt("compiled")
    yield _Attempt("z3", share=2 * _Z3_SHARE)
    yield _Attempt("native")
    yield _Attempt("z3")


def _forced(progress: Progress) -> _Attempt | None:
    engine = progress.options.engine
    return None if engine == "auto" or engine == "diagrams" else _Attempt(engine)


def _start_count(program: Program, query: Property) -> int:
    return sizes.start_count(program, query.before.expression if isinstance(query, HoareTriple) else None)


def _is_few(program: Program, starts: int) -> bool:
    return max(starts, sizes.choice_count(program)) <= INTERPRETER_WORK


def _is_too_many(program: Program, starts: int) -> bool:
    return starts > _MANY_VALUES or sizes.choice_count(program) > _MANY_CHOICES


def _short_try(program: Program) -> _Attempt:
    return _Attempt("native", INTERPRETER_WORK * _NARROW // (_NARROW + program.width))


def _breadth(program: Program) -> int:
    """About how many times as much a state costs as one of a few threads does."""
    return (1 + len(program.slots) // 10) * (1 + program.width // _NARROW)


def _search(
    engine: Name, program: Program, query: Property, theory: Theory, progress: Progress
) -> Counterexample | Coverage:
    match engine:
        case "native":
            return interpreted.search(program, query, theory, progress)
        case "reduced":
            from cka.programs.explore import reduced

            return reduced.search(program, query, theory, progress, REDUCTION_STATES)
        case "compiled":
            from cka.programs.explore import compiled

            return compiled.search(program, query, theory, progress)
        case "z3":
            from cka.programs.explore import symbolic

            return symbolic.search(program, query, theory, progress)
        case _:
            assert_never(engine)


def _first_answer(
    attempts: Iterator[_Attempt] | Sequence[_Attempt], run: Callable[[Name], T], progress: Progress
) -> Answer[T] | Unknown:
    """An engine that gives up with all the time to itself gets no further turn."""
    options = progress.options
    reasons: dict[Name, str] = {}
    too_large = ""  # how far a search had got when it outgrew the memory
    for engine, budget, share in attempts:
        if engine in reasons or (too_large and (engine != "z3" or share < 1)):
            continue
        progress.restart()
        progress.budget, progress.options = budget, options._replace(timeout=options.timeout * share)
        progress.report()
        try:
            return Answer(run(engine), "" if engine == "native" else f"by {_TITLES[engine]}")
        except OverBudget:
            pass
        except (MemoryError, NumberTooLarge) as why:
            too_large = progress.earlier = f"{progress}; {str(why) or 'ran out of memory'}"
        except Unsupported as why:
            reason = f"{_TITLES[engine]} gave up: {why}"
            if share == 1:
                reasons[engine] = reason
            if engine != "reduced":
                progress.earlier = too_large or reason
        finally:
            progress.options = options
    reasons.pop("reduced", None)
    lines = [*filter(None, [too_large]), *reasons.values()]
    if _forced(progress):
        lines.append("--engine auto also tries the other engines")
    return Unknown("memory" if too_large else "incomplete", "\n".join(lines))
