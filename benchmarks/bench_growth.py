"""Inputs of many shapes, each at a usual size and at ten times that."""

from collections.abc import Callable
from pathlib import Path

from harness import Run, cka, note, target

Files = dict[str, str]
MOST = 15
# Below these, what remains once start-up is taken off is noise, and is counted as this much.
LEAST_SECONDS, LEAST_MEGABYTES = 0.05, 3


def listed(count: int, pattern: str, between: str = "\n") -> str:
    return between.join(pattern.format(i=i, next=i + 1, around=(i + 1) % count) for i in range(count))


def imports(scale: int) -> Files:
    n = 250 * scale
    files = {
        f"i{i + 1}.cka": f'import "i{i}.cka"\nlet d{i} = a\ntheorem l{i + 1}: x.1 = x by l{i}'
        for i in range(n)
    }
    return files | {
        "i0.cka": "theorem l0: x.1 = x by A10",
        "main.cka": f'import "i{n}.cka"\ntheorem t: x.1 = x by l{n}',
    }


def unknown_facts(scale: int) -> Files:
    return {"main.cka": listed(100 * scale, "theorem lemma_{i}: x.1 = x by lemma_{next}")}


def substitutions(scale: int) -> Files:
    n = 300 * scale
    lets = listed(n, "let p{next} = p{i}[a{i} := b.a{next}]")
    return {"main.cka": f"let p0 = a0\n{lets}\ntheorem t: p{n} <= b*.a{n}"}


def long_rewrite(scale: int) -> Files:
    left, right = (listed(100 * scale, each, " + ") for each in ("(1 + a{i}.a{i}*).b", "a{i}*.b"))
    return {"main.cka": f"theorem t: {left} = {right} by A12"}


def threads(scale: int) -> Files:
    many = listed(500 * scale, "a{i}", " || ")
    return {"main.cka": f"theorem t: {many} || (b + c) = {many} || b + {many} || c"}


def ring_system(scale: int) -> Files:
    rows, values = listed(30 * scale, "X{i} >= a.X{around} + b"), listed(30 * scale, "X{i} = a*.b", ", ")
    return {"main.cka": f"system S {{\n{rows}\n}}\ntheorem t: S has least solution {values}"}


def ring_automaton(scale: int) -> Files:
    n = 200 * scale
    edges = listed(n, "{i} -> {around} : a")
    return {"main.cka": f"automaton A {{ start: 0 final: 0\n{edges}\n}}\ntheorem t: A = (a^{n})*"}


def thread_chain(scale: int) -> Files:
    n = 300 * scale
    parts = f"par(a_{{i}}.b_{{i}} for i in 1..{n}) under each(b_{{i}}.a_{{i + 1}} for i in 1..{n - 1})"
    return {"main.cka": f"automaton A = {parts}\ntheorem t: A never blocks"}


def triple_chain(scale: int) -> Files:
    n = 300 * scale
    tests, triples = listed(n + 1, "p{i}", ", "), listed(n, "{{p{i}}} a{i} {{p{next}}}", ", ")
    return {"main.cka": f"tests {tests}\ntheorem t: {triples} => {{p0}} {listed(n, 'a{i}', '.')} {{p{n}}}"}


def many_rules(scale: int) -> Files:
    symbols, rules = listed(300 * scale, "s{i}", ", "), listed(300 * scale, "r -> f : do a [s{i}] / [1] R")
    machine = f"machine M {{ symbols: {symbols} start: q final: f\nq -> r : read * into 1\n{rules}\n}}"
    return {"main.cka": f"{machine}\ntheorem t: M halts on length 1 within 3"}


def many_claims(scale: int) -> Files:
    n = 300 * scale
    rules, claims = (
        listed(n, "q{i} -> q{next} : do a [*] / [1] R"),
        listed(n // 10, "theorem t{i}: M reaches q3 within 5{i}"),
    )
    return {"main.cka": f"machine M {{ start: q0 final: q{n}\n{rules}\n}}\n{claims}"}


SHAPES: list[Callable[[int], Files]] = [
    imports, unknown_facts, substitutions, long_rewrite, threads, ring_system, ring_automaton,
    thread_chain, triple_chain, many_rules, many_claims,
]  # fmt: skip


def best_of_three(folder: Path, files: Files) -> Run:
    folder.mkdir()
    for name, text in files.items():
        (folder / name).write_text(text)
    runs = [cka("check", folder / "main.cka", "--no-cache", "--jobs", 1) for _ in range(3)]
    return min(runs)._replace(megabytes=max(run.megabytes for run in runs))


def measure(shape: Callable[[int], Files]) -> None:
    """Start-up is what a file with one trivial claim costs."""
    name = shape.__name__
    bare = best_of_three(Path(f"{name}_bare"), {"main.cka": "theorem t: a = a"})
    small, large = (best_of_three(Path(f"{name}_{scale}"), shape(scale)) for scale in (1, 10))
    if {small.code, large.code} != {1 if shape is unknown_facts else 0}:
        raise SystemExit(f"{name} exited {small.code} and {large.code}:\n{large.output[-1000:]}")
    seconds = [max(run.seconds - bare.seconds, LEAST_SECONDS) for run in (small, large)]
    megabytes = [max(run.megabytes - bare.megabytes, LEAST_MEGABYTES) for run in (small, large)]
    target(f"{name}, time", seconds[1] / seconds[0], "times", most=MOST)
    target(f"{name}, memory", megabytes[1] / megabytes[0], "times", most=MOST)
    note(f"{seconds[0]:.2f} s and {megabytes[0]:.0f} MB, then {seconds[1]:.2f} s and {megabytes[1]:.0f} MB")


def main() -> None:
    for shape in SHAPES:
        measure(shape)
