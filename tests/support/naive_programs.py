"""The meaning of the programs of `random_programs`, by derivatives of their trees. It uses nothing of cka.

`shortest_refutation(sample, claim)` is None if the claim holds.
"""

from functools import lru_cache
from itertools import combinations, permutations, product
from typing import NamedTuple

from support.random_programs import CAPACITY, ONE, TYPES

MOST_STATES = 400


class TooLarge(Exception):
    pass


class Fault(Exception):
    pass


class Label(NamedTuple):
    commands: tuple = ()  # the items of one command, or of a sender and a receiver
    actions: tuple = ()  # one, or a step of two. None of them if it is hidden or silent
    refused: bool = False  # by a resource


class Store(NamedTuple):
    x: int
    b: int
    v: tuple
    q: tuple = ()


def may_end(tree, with_resources=True):
    """Without resources: whether each thread that is running may end."""
    match tree:
        case ("one",) | ("star", _):
            return True
        case ("seq", *parts) | ("par", parts):
            return all(may_end(each, with_resources) for each in parts)
        case ("sum", *parts) | ("words", parts):
            return any(may_end(each, with_resources) for each in parts)
        case ("auto", _, finals, state):
            return state in finals
        case ("under", threads, resources, _):
            parts = [*threads, *(each for _, each in resources if with_resources)]
            return all(may_end(each, with_resources) for each in parts)
    return False


def _then(first, second):
    return second if first == ONE else ("seq", first, second)


def _half(label):
    """The kind and channel of a rendezvous that has no partner yet."""
    items = label.commands[0] if len(label.commands) == 1 else ()
    return next((item[:2] for item in items if item[0] in ("send", "receive") and item[1] != "q"), None)


@lru_cache(maxsize=1 << 16)
def derivatives(tree):
    """Each move that the threads are ready for, with what is left after it."""
    return list(dict.fromkeys(_derivatives(tree)))


def _derivatives(tree):
    match tree:
        case ("act", name):
            yield Label(actions=(name,)), ONE
        case ("command", items):
            yield Label(commands=(items,)), ONE
        case ("sum", left, right):
            yield from derivatives(left) + derivatives(right)
        case ("seq", first, second):
            yield from ((label, _then(rest, second)) for label, rest in derivatives(first))
            yield from derivatives(second) if may_end(first) else ()
        case ("star", body):
            yield from ((label, _then(rest, tree)) for label, rest in derivatives(body))
        case ("words", trees):
            moves = [move for each in trees for move in derivatives(each)]
            for label, _ in moves:
                yield label, ("words", frozenset(rest for same, rest in moves if same == label))
        case ("auto", edges, finals, state):
            for source, edge, target in edges:
                if source == state:
                    for label, rest in [(Label(), ONE)] if edge == ONE else derivatives(edge):
                        yield label, _then(rest, ("auto", edges, finals, target))
        case ("par", threads):
            yield from ((label, ("par", rests)) for label, rests in _side_by_side(threads))
        case ("under", threads, resources, shown):
            for label, rests in _side_by_side(threads):
                after = tuple((names, _taking(each, names, label.actions)) for names, each in resources)
                refused = label.refused or not all(each[1] for _, each in after)
                if len(label.actions) < 2 or shown.issuperset(label.actions):
                    actions = tuple(each for each in label.actions if each in shown)
                    yield Label(label.commands, actions, refused), ("under", rests, after, shown)


def _taking(words, names, actions):
    step = tuple(each for each in actions if each in names)
    return dict(derivatives(words)).get(Label(actions=step), ("words", frozenset())) if step else words


def _side_by_side(threads):
    def changed(rests):
        return tuple(rests.get(at, thread) for at, thread in enumerate(threads))

    moves = [(at, *move) for at, thread in enumerate(threads) for move in derivatives(thread)]
    for at, label, rest in moves:
        yield label, changed({at: rest})
    for (at, one, rest), (to, other, left) in permutations(moves, 2):
        if at != to and (half := _half(one)) and half[0] == "send" and _half(other) == ("receive", half[1]):
            yield Label(one.commands + other.commands), changed({at: rest, to: left})
    for (at, one, rest), (to, other, left) in combinations(moves, 2):
        if at != to and len(one.actions) == len(other.actions) == 1:
            step = tuple(sorted(one.actions + other.actions))
            yield Label((), step, one.refused or other.refused), changed({at: rest, to: left})


class _Array(tuple):
    def __getitem__(self, at):
        if not 0 <= at < len(self):
            raise Fault
        return super().__getitem__(at)


def value(text, store):
    try:
        return int(eval(text, {**store._asdict(), "v": _Array(store.v)}))
    except ZeroDivisionError:
        raise Fault from None


def _within(number, name):
    if number not in TYPES[name]:
        raise Fault
    return number


def _assigned(store, target, number):
    _within(number, target[0])
    if target[0] != "v":
        return store._replace(**{target: number})
    value(target, store)
    at = value(target[2:-1], store)
    return store._replace(v=(*store.v[:at], number, *store.v[at + 1 :]))


def _after_item(item, store):
    match item:
        case ("test", test):
            return [store] if value(test, store) else []
        case ("assert", test):
            if not value(test, store):
                raise Fault
            return [store]
        case ("set", target, text):
            numbers = TYPES[target[0]] if text == "any" else [value(text, store)]
            return [_assigned(store, target, number) for number in numbers]
        case ("pass", channel, text, target):
            return [_assigned(store, target, _within(value(text, store), channel))]
        case ("send", "q", text):
            full = len(store.q) == CAPACITY
            return [] if full else [store._replace(q=(*store.q, _within(value(text, store), "q")))]
        case ("receive", "q", target):
            return [_assigned(store._replace(q=store.q[1:]), target, store.q[0])] if store.q else []
    raise ValueError(item)


def _items(label):
    if len(label.commands) < 2:
        return label.commands[0] if label.commands else ()
    sender, receiver = label.commands
    send, receive = (
        next(at for at, item in enumerate(each) if _half(Label(((item,),)))) for each in label.commands
    )
    passing = ("pass", *sender[send][1:], receiver[receive][2])
    return (*sender[:send], *receiver[:receive], passing, *sender[send + 1 :], *receiver[receive + 1 :])


def successors(tree, store):
    """Each enabled move or step, as its shown actions and the tree and store after it. Raises `Fault`."""
    found = []
    for label, rest in derivatives(tree):
        if not label.refused and not _half(label):
            stores = [store]
            for item in _items(label):
                stores = [after for each in stores for after in _after_item(item, each)]
            found += [(label.actions, rest, each) for each in stores]
    return found


class Refutation(NamedTuple):
    """The fewest moves in a run that faults, and in one that fails the claim otherwise. None if there is none."""

    fault: int | None
    failure: int | None


def shortest_refutation(sample, claim):
    """Raises `TooLarge` for a program with many states. Only `follows` takes steps, and none meets it."""
    stores = [Store(0, b, (0, 1)) for b in TYPES["b"]]
    faults, failures, edges = [], [], []
    if claim.kind == "triple":
        every = [Store(x, b, tuple(v)) for x, b, *v in product(*(TYPES[name] for name in "xbvv"))]
        try:
            stores = [store for store in every if value(claim.details[0], store)]
        except Fault:
            return Refutation(0, None)
    allowed = ("words", frozenset(claim.details)) if claim.kind == "follows" else None
    queue = [(sample.tree, store, allowed) for store in stores]
    depths = dict.fromkeys(queue, 0)
    for state in queue:
        if len(queue) > MOST_STATES:
            raise TooLarge
        tree, store, allowed = state
        length = depths[state]
        try:
            if _fails_test(claim, tree, store):
                failures.append(length)
            length += 1
            moves = successors(tree, store)
        except Fault:
            faults.append(length)
            continue
        if claim.kind == "deadlocks" and not moves and (derivatives(tree) or not may_end(tree, False)):
            failures.append(depths[state])
        for actions, rest, after in moves:
            if allowed or len(actions) < 2:
                target = (rest, after, allowed and _taking(allowed, actions, actions))
                edges.append((state, target))
                if allowed and not target[2][1]:
                    failures.append(depths[state] + len(actions))
                elif target not in depths:
                    depths[target] = depths[state] + 1
                    queue.append(target)
    if claim.kind == "blocks":
        live = {state for state in queue if may_end(state[0])}
        while more := {source for source, target in edges if target in live} - live:
            live |= more
        failures = [depths[state] for state in queue if state not in live]
    found = Refutation(min(faults, default=None), min(failures, default=None))
    return None if found == (None, None) else found


def _fails_test(claim, tree, store):
    is_due = claim.kind == "always" or (claim.kind == "triple" and may_end(tree))
    return is_due and not value(claim.details[-1], store)
