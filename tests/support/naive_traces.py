"""Brookes's traces by the words of their definition, on explicit stores, and random terms to try them on.

A tree is ("zero",), ("one",), ("act", name), ("command", items), ("star", x), or ("seq" | "sum" | "par", x, y). An item
is a text. A store is a tuple of pairs of a name and a value, and Python evaluates the expressions.
"""

from functools import cache
from itertools import product

DECLARATIONS = "var x: -1..1\nvar b: bool\nvar v[2]: bool"
TYPES = {"x": range(-1, 2), "b": range(2), "v[0]": range(2), "v[1]": range(2)}
ZERO, ONE = ("zero",), ("one",)
SCALAR_ITEMS = [
    "x == 0", "x != 0", "x < b", "b", "not b", "x := 0", "x := 1", "x := -x", "x := any", "x := (x + 2) % 3 - 1",
    "x := b", "b := not b", "b := any", "b := x < 0", "x < 1; x := x + 1", "assert x < 2",
]  # fmt: skip
ARRAY_ITEMS = [
    "v[b]",
    "v[b] := any",
    "v[0] := v[1]",
    "b := v[b]",
    "v[1] := b",
    "b := any",
    "not b",
    "b := not b",
]


class Fault(Exception):
    pass


def text_of(tree):
    match tree:
        case ("zero" | "one" as name,):
            return str(int(name == "one"))
        case ("act", name):
            return name
        case ("command", items):
            return f"[{'; '.join(items)}]"
        case ("star", body):
            return f"({text_of(body)})*"
    return f"({text_of(tree[1])} { {'seq': '.', 'sum': '+', 'par': '||'}[tree[0]] } {text_of(tree[2])})"


def random_tree(choose, size, items):
    if size <= 1:
        if choose.random() < 0.2:
            return choose.choice([ONE, ONE, ZERO, ("act", "ping"), ("act", "ping"), ("act", "pong")])
        return "command", tuple("; ".join(choose.choices(items, k=choose.choice([1, 1, 2]))).split("; "))
    if (kind := choose.choice(["seq", "seq", "sum", "sum", "par", "star"])) == "star":
        return kind, random_tree(choose, size - 1, items)
    left = choose.randint(1, size - 1)
    return kind, random_tree(choose, left, items), random_tree(choose, size - left, items)


def mutated(choose, tree, items):
    """A tree that is much like it, so that either may well refine the other."""
    match tree:
        case ("seq" | "sum" | "par" as kind, left, right):
            return choose.choice([
                (kind, mutated(choose, left, items), right),
                (kind, left, mutated(choose, right, items)),
                (choose.choice(["seq", "par"]), right, left),
                ("par", left, right),
            ])  # fmt: skip
        case ("star", body):
            return "star", mutated(choose, body, items)
        case ("command", (first, *rest)) if rest and ":= x + 1" not in rest[0]:
            return "seq", ("command", (first,)), ("command", tuple(rest))
    other = random_tree(choose, 2, items)
    return choose.choice([("star", other), ("seq", tree, other), ("par", tree, ("star", other)), other])


def stores_over(types):
    return [tuple(zip(types, values, strict=True)) for values in product(*types.values())]


class _Array:
    def __init__(self, cells):
        self.cells = cells

    def __getitem__(self, index):
        return self.cells[f"v[{int(index)}]"]


def _value(text, store):
    try:
        return int(eval(text, {**dict(store), "v": _Array(dict(store))}))
    except (KeyError, ZeroDivisionError, ValueError):
        raise Fault from None


def _after_item(item, store, types):
    target, _, source = item.partition(" := ")
    if item.startswith("assert "):
        if not _value(item.removeprefix("assert "), store):
            raise Fault
        return [store]
    if not source:
        return [store] if _value(item, store) else []
    if target.startswith("v["):
        target = f"v[{_value(target[2:-1], store)}]"
    if target not in types:
        raise Fault
    values = types[target] if source == "any" else [_value(source, store)]
    if not all(value in types[target] for value in values):
        raise Fault
    return [tuple((dict(store) | {target: value}).items()) for value in values]


def after_command(items, store, types):
    stores = {store}
    for item in items:
        stores = {after for each in stores for after in _after_item(item, each, types)}
    return stores


@cache
def may_end(tree):
    if tree[0] in ("seq", "par", "sum"):
        return (any if tree[0] == "sum" else all)(map(may_end, tree[1:]))
    return tree[0] in ("one", "star")


@cache
def _derivatives(tree):
    match tree:
        case ("act" | "command", _):
            return [(tree, ONE)]
        case ("sum", left, right):
            return _derivatives(left) + _derivatives(right)
        case ("star", body):
            return [(first, ("seq", rest, tree)) for first, rest in _derivatives(body)]
        case ("seq", left, right):
            own = [(first, ("seq", rest, right)) for first, rest in _derivatives(left)]
            return own + (_derivatives(right) if may_end(left) else [])
        case ("par", left, right):
            own = [(first, ("par", rest, right)) for first, rest in _derivatives(left)]
            return own + [(first, ("par", left, rest)) for first, rest in _derivatives(right)]
    return []


@cache
def _moves(tree, store):
    """Each move's actions, the store after it, and what remains."""
    types = {name: TYPES[name] for name, _ in store}
    return [
        ((first[1],) if first[0] == "act" else (), after, rest)
        for first, rest in _derivatives(tree)
        for after in ([store] if first[0] == "act" else after_command(first[1], store, types))
    ]


@cache
def _follow(trees, before, actions, after):
    """What may remain after any number of moves, or none, from one store to the other, with just these actions."""
    reached = [(tree, before, ()) for tree in trees]
    for tree, store, done in reached:
        for more, following, rest in _moves(tree, store):
            if len(done + more) <= len(actions) and (rest, following, done + more) not in reached:
                reached.append((rest, following, done + more))
    return frozenset(tree for tree, store, done in reached if (store, done) == (after, actions))


def shortest_missing_trace(lower, upper, stores, most_moves):
    """Its length, or None. Traces that leave both sides in the same places go on as one."""
    start = frozenset([upper])
    if may_end(lower) and not all(any(map(may_end, _follow(start, each, (), each))) for each in stores):
        return 1
    layer = {(lower, start)}
    for length in range(1, most_moves + 1):
        layer = {
            (rest, _follow(others, before, actions, after))
            for tree, others in layer
            for before in stores
            for actions, after, rest in _moves(tree, before)
        }
        if any(may_end(tree) and not any(map(may_end, others)) for tree, others in layer):
            return length
    return None
