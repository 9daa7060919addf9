"""Random programs over variables, as texts and as the trees that `naive_programs` runs.

`random_program(choose)` gives a `Sample`, whose `text` defines `Main`. `random_claims` gives claims about it.

A tree is a tuple that begins with its kind:

    ("zero",)  ("one",)  ("act", name)  ("command", items)  ("seq", x, y)  ("sum", x, y)  ("star", x)  ("par", threads)
    ("words", trees)                      a thread of plain actions, which may be at any of the trees
    ("auto", edges, finals, state)        a written automaton; an edge is (source, tree, target)
    ("under", threads, resources, shown)  a resource is (its actions, a "words" tree)

An item is ("test", e), ("assert", e), ("set", target, e), ("send", channel, e) or ("receive", channel, target). An
expression is a text that Python reads as cka does, or "any".
"""

from typing import NamedTuple

DECLARATIONS = """var x: -1..1 = 0
var b: bool
var v[2]: 0..1 = [0, 1]
channel c: -1..1
channel d: 0..1
channel q: -1..1 holding 2
"""
TYPES = {"x": range(-1, 2), "b": range(2), "v": range(2), "c": range(-1, 2), "d": range(2), "q": range(-1, 2)}
CAPACITY = 2
ACTIONS = "aef"
ZERO, ONE = ("zero",), ("one",)

_TESTS = [
    "x == 0",
    "x != 1",
    "x < 0",
    "b == 1",
    "b == 0",
    "v[b] == 1",
    "-1 < x <= v[0]",
    "len(q) < 2",
    "x < 1 or b == 1",
]
_SAFE = [("x", "1"), ("x", "-1"), ("x", "0"), ("x", "-x"), ("x", "(x + 2) % 3 - 1"), ("x", "(x - 1) // 2"), ("x", "any"),
         ("b", "1 - b"), ("b", "x < 0"), ("b", "any"), ("v[b]", "abs(x)"), ("v[0]", "v[1]")]  # fmt: skip
_RISKY = [
    ("set", "x", "x + 1"),
    ("set", "b", "v[x]"),
    ("set", "x", "1 // x"),
    ("assert", "x != 1"),
    ("send", "q", "x - 1"),
]


class Sample(NamedTuple):
    text: str
    tree: tuple
    shown: str  # the actions that a claim may name


class Claim(NamedTuple):
    text: str
    kind: str  # "deadlocks", "blocks", "follows", "always" or "triple"
    details: tuple = ()


def random_program(choose, size=5):
    maker = _Maker(choose)
    _, tree = maker.composed([maker.thread(size) for _ in range(choose.randint(1, 3))], "Main")
    return Sample(DECLARATIONS + "".join(maker.definitions), tree, "".join(sorted(mentioned(tree))))


def random_claims(choose, sample):
    """One of each kind."""
    test, before, after = (choose.choice([*_TESTS, "v[x] >= 0", "x > -2"]) for _ in range(3))
    text, tree = _Maker(choose).plain(4, sample.shown, forks=False) if sample.shown else ("1", ONE)
    return [
        Claim("Main never deadlocks", "deadlocks"),
        Claim("Main never blocks", "blocks"),
        Claim(f"Main follows ({text})*", "follows", (("star", tree),)),
        Claim(f"Main satisfies always [{test}]", "always", (test,)),
        Claim(f"{{[{before}]}} Main {{[{after}]}}", "triple", (before, after)),
    ]


def _parts(tree):
    match tree:
        case ("seq" | "sum" | "star", *parts) | ("par" | "words" | "under", parts, *_):
            return parts
        case ("auto", edges, *_):
            return [label for _, label, _ in edges]
    return ()


def mentioned(tree):
    """The actions that can be seen from outside."""
    if tree[0] == "under":
        return tree[3]
    return frozenset([tree[1]]) if tree[0] == "act" else frozenset().union(*map(mentioned, _parts(tree)))


def _has_command(tree):
    return tree[0] == "command" or any(map(_has_command, _parts(tree)))


def _item_text(item):
    forms = {"test": "{}", "assert": "assert {}", "set": "{} := {}", "send": "{}!{}", "receive": "{}?{}"}
    return forms[item[0]].format(*item[1:])


def _joined(kind, left, right):
    sign = {"seq": ".", "sum": " + ", "par": " || "}[kind]
    return f"({left[0]}{sign}{right[0]})", (kind, (left[1], right[1])) if kind == "par" else (
        kind,
        left[1],
        right[1],
    )


def _words(tree):
    return "words", frozenset([tree])


class _Maker:
    """Each method gives a text and its tree."""

    def __init__(self, choose):
        self.choose = choose
        self.definitions = []
        self.risk = choose.choice([0, 0, 0.15])
        self.talk = choose.choice([0, 0.3, 0.6])

    def define(self, body, name=None):
        name = name or f"A{len(self.definitions)}"
        self.definitions.append(f"automaton {name} {body}\n")
        return name

    def item(self):
        choose = self.choose
        if choose.random() < self.risk:
            return choose.choice(_RISKY)
        if choose.random() < 0.12:
            return choose.choice([("send", "q", "x"), ("send", "q", "-1"), ("receive", "q", "x")])
        return ("test", choose.choice(_TESTS)) if choose.random() < 0.3 else ("set", *choose.choice(_SAFE))

    def command(self):
        choose = self.choose
        items = [self.item() for _ in range(choose.choice([1, 1, 2]))]
        if choose.random() < self.talk:
            halves = [("send", "c", "x"), ("receive", "c", "x")] * 3 + [
                ("send", "d", "b"),
                ("receive", "d", "v[b]"),
            ]
            items.pop()
            items.insert(choose.randint(0, len(items)), choose.choice(halves))
        return f"[{'; '.join(map(_item_text, items))}]", ("command", tuple(items))

    def action(self, names=ACTIONS):
        name = self.choose.choice(names)
        return name, ("act", name)

    def plain(self, size, names, forks=True):
        """The branches of a fork have no action in common."""
        if size <= 1:
            return self.action(names)
        kind = self.choose.choice(["seq", "seq", "sum", "sum", "star", *["par"] * (forks and len(names) > 1)])
        if kind == "star":
            text, tree = self.plain(size - 1, names, forks)
            return f"({text})*", ("star", tree)
        left, right = (names[:1], names[1:]) if kind == "par" else (names, names)
        cut = self.choose.randint(1, size - 1)
        return _joined(kind, self.plain(cut, left, forks), self.plain(size - cut, right, forks))

    def thread(self, size):
        roll = self.choose.random()
        if roll < 0.15:
            text, tree = self.plain(size, ACTIONS)
            return text, _words(tree)
        if roll < 0.3:
            return self.automaton()
        term = self.term(self.choose.randint(1, size))
        return (
            term
            if _has_command(term[1])
            else _joined(self.choose.choice(["seq", "sum"]), term, self.command())
        )

    def term(self, size):
        choose = self.choose
        if size <= 1:
            constants = [lambda: ("1", ONE), lambda: ("0", ZERO)]
            return choose.choices([self.command, self.action, self.automaton, *constants], [20, 8, 2, 2, 1])[
                0
            ]()
        kind = choose.choices(["seq", "sum", "star", "par", "under", "power"], [6, 4, 4, 4, 1, 1])[0]
        if kind in ("star", "power"):
            text, tree = self.term(size - 1 if kind == "star" else size // 2)
            return (f"({text})*", ("star", tree)) if kind == "star" else (f"({text})^2", ("seq", tree, tree))
        cut = choose.randint(1, size - 1)
        if kind == "under":
            return self.composed([self.thread(cut), self.thread(size - cut)])
        part = self.thread if kind == "par" else self.term
        return _joined(kind, part(cut), part(size - cut))

    def automaton(self):
        choose = self.choose
        others = [lambda: ("1", ONE), lambda: ("<a,e>", ("par", (("act", "a"), ("act", "e"))))]
        edges, lines, states = [], [], [0]
        for _ in range(choose.randint(1, 4)):
            text, label = choose.choices([self.command, self.action, *others], [5, 3, 1, 1])[0]()
            source, target = choose.choice(states), choose.randrange(3)
            states.append(target)
            edges.append((source, label, target))
            lines.append(f"  s{source} -> s{target} : {text}\n")
        finals = tuple(state for state in sorted(set(states)) if choose.random() < 0.7)
        final = f"  final: {', '.join(f's{each}' for each in finals)}\n" if finals else ""
        return self.define(f"{{\n  start: s0\n{final}{''.join(lines)}}}"), ("auto", tuple(edges), finals, 0)

    def composed(self, threads, name=None):
        choose, trees = self.choose, tuple(tree for _, tree in threads)
        body = "= " + " || ".join(text for text, _ in threads)
        shown = known = "".join(sorted(mentioned(("par", trees))))
        resources = [
            self.plain(3, known, forks=False) for _ in range(choose.choice([0, 0, 1, 2]) if known else 0)
        ]
        if resources:
            body += " under " + ", ".join(f"({text})*" for text, _ in resources)
        if known and choose.random() < 0.3:
            shown = choose.sample(known, choose.randint(1, len(known)))
            body += " showing " + ", ".join(shown)
        tables = tuple((mentioned(tree), _words(("star", tree))) for _, tree in resources)
        return self.define(body, name), ("under", trees, tables, frozenset(shown))
