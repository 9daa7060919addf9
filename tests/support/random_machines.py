"""Random machines as text, and a naive interpreter that works from that text's parts alone."""

from cka.machines.read.named import machines_in
from support import load

LABELS = ["a", "b", "<a,b>", "<a,a>"]


def machine_of(text, name="M"):
    return machines_in(load(text).scope)[name].machine


def random_rule(random, rows, classical, reads=None):
    kind = "do" if classical or reads else random.choice(["read", "read", "write", "do", "do", "do"])
    if kind != "do":
        return (kind, random.choice("01*" if kind == "write" else "01_**"), random.randint(1, rows))
    reads = reads or [random.choice("01_***") for _ in range(rows)]
    writes = ["eps"] * rows if random.random() < 0.2 else [random.choice("0011_*") for _ in range(rows)]
    label = "1" if set(writes) == {"*"} and random.random() < 0.5 else random.choice(LABELS)
    return ("do", label, reads, writes, random.choice("LLRRS"))


def random_machine(random, deterministic=False, classical=None):
    """The rows, whether it is classical, and the rules as (source, target, operation)."""
    classical = random.random() < 0.3 if classical is None else classical
    rows, states = random.choice([1, 1, 2]), [f"q{n}" for n in range(random.randint(1, 4))]
    rules = []
    for state in states:
        if not deterministic:
            operations = [random_rule(random, rows, classical) for _ in range(random.randint(1, 5))]
        elif classical or random.random() < 0.5:
            operations = [
                random_rule(random, rows, True, [s, *"*" * (rows - 1)])
                for s in "01_"
                if random.random() < 0.93
            ]
        else:
            row = random.randint(1, rows)
            kind, symbols = random.choice([("read", "01_"), ("write", "01")])
            operations = [(kind, symbol, row) for symbol in symbols]
        rules += [(state, random.choice([*states, *states, "end"]), operation) for operation in operations]
    return rows, classical, rules


def block(machine, name="M"):
    rows, classical, rules = machine
    lines = [
        f"machine {name} {{ rows: {rows} start: q0 final: end" + (" kind: classical" if classical else "")
    ]
    for source, target, (kind, *rest) in rules:
        if kind == "do":
            text = f"do {rest[0]} [{','.join(rest[1])}] / [{','.join(rest[2])}] {rest[3]}"
        else:
            text = f"{kind} {rest[0]} {'into' if kind == 'read' else 'from'} {rest[1]}"
        lines.append(f"  {source} -> {target} : {text}")
    return "\n".join([*lines, "}", ""])


def naive_successors(machine, configuration):
    """A configuration is the state, the unread input, the marks by (column, row), the head and the output."""
    rows, _, rules = machine
    state, unread, marks, head, output = configuration
    for source, target, (kind, *rest) in rules:
        tape = dict(marks)
        column = [tape.get((head, row), "_") for row in range(rows)]
        after = None
        if source != state:
            continue
        if kind == "read" and rest[0] in ("*", unread[:1] or "_"):
            tape[head, rest[1] - 1] = unread[:1] or "_"
            after = (unread[1:], head, output)
        elif kind == "write" and column[rest[1] - 1] != "_" and rest[0] in ("*", column[rest[1] - 1]):
            after = (unread, head, output + column[rest[1] - 1])
        elif kind == "do" and all(
            wanted in ("*", held) for wanted, held in zip(rest[1], column, strict=True)
        ):
            tape |= {(head, row): new.replace("eps", "_") for row, new in enumerate(rest[2]) if new != "*"}
            move = "LSR".index(rest[3]) - 1
            ahead = any((place - head) * move > 0 and held != "_" for (place, _), held in tape.items())
            after = (unread, head + (move if ahead or set(rest[2]) != {"eps"} else 0), output)
        if after:
            yield target, after[0], frozenset(each for each in tape.items() if each[1] != "_"), *after[1:]


def naive_start(machine, text):
    marks = frozenset(((at, 0), char) for at, char in enumerate(text))
    return ("q0", "", marks, 0, "") if machine[1] else ("q0", text, frozenset(), 0, "")


def has_word(words, text):
    """Whether a `WordSet` has the text."""
    state = 0
    for char in text:
        if (state := words.moves[state].get(char)) is None:
            return False
    return state in words.finals
