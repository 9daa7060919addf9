"""Random programs whose threads share little, so that partial-order reduction has much to skip, with claims about them."""

_FORMULAS = [
    "always {}",
    "always ({} or {})",
    "always not ({} and {})",
    "eventually {}",
    "eventually ({} and {})",
    "always eventually {}",
    "eventually always {}",
    "always ({} -> eventually {})",
    "{} until {}",
    "always ({} -> always {})",
    "always eventually {} fairly",
    "eventually ({} and eventually {})",
    "always ({} -> ({} until {}))",
]
_SHARED = [
    *(
        "g := 1",
        "g := 0",
        "g := p",
        "g == 1",
        "g == 0",
        "p := g",
        "h := 1",
        "h := 1 - h",
        "h == 0 and g == 0",
    ),
    *(
        "h == 1 or p == 1",
        "g := any; g != h",
        "v[0] := 1",
        "v[1] := 1",
        "v[p] := 1 - p",
        "v[h] == 0",
        "p := v[1]",
    ),
    *("v[g] := 1", "g == 0; g := 1"),
]
_QUEUES = [
    "q!p",
    "q!1",
    "q!0",
    "q?p",
    "q?p",
    "q?p; p == 1",
    "len(q) == 1",
    "len(q) == 0",
    "q?p; r!p",
    "r?v[p]",
    "r!1",
    "g == 0; q!1",
]
_RENDEZVOUS = ["c!p", "c?p", "c!g", "c?h", "c?p; p == 0", "g == 1; c!1"]
_PRIVATE = ["p := 1 - p", "p := 1", "p := 0", "p == 0", "p := any"]
_RISKY = [
    "assert g == 0 or h == 0",
    "assert p == 0",
    "g := g + 1",
    "v[g + h] == 1 and p == 1",
    "assert v[1] == 0; p == 1",
    "assert len(q) < 2",
]
_TESTS = [
    "g == 0",
    "g == 1",
    "h == 0",
    "h == 1",
    "v[0] == 0",
    "v[1] == 1",
    "p0 == 0",
    "p1 == 1",
    "len(q) == 0",
    "g <= h",
]
_DECLARATIONS = """var g: 0..1 = 0
var h: 0..1 = 0
var v[2]: 0..1 = 0
channel c: 0..1
channel q: 0..1 holding 2
channel r: 0..1 holding 1
"""


def loose_program(choose):
    """The text, which defines `Main`, and the texts of some claims."""
    count = choose.randint(2, 4)
    pools = [_PRIVATE, *choose.choices([_SHARED, _SHARED, _QUEUES, _QUEUES, _RENDEZVOUS, _PRIVATE], k=2)]
    risk, talk = choose.choice([0, 0, 0.15]), choose.choice([0, 0.2, 0.7])
    actions, tests, definitions = set(), list(_TESTS), []

    def command(own):
        text = choose.choice(_RISKY if choose.random() < risk else choose.choice(pools))
        return f"[{text.replace('p', f'p{own}')}]"

    def term(own, size):
        if size <= 1:
            if choose.random() >= talk:
                return command(own)
            actions.add(name := choose.choice("abde"))
            return name
        kind = choose.choices([".", " + ", "*", " || "], [8, 2, 3, 1])[0]
        if kind == "*":
            return f"({term(own, size - 1)})*"
        cut = choose.randint(1, size - 1)
        return f"({term(own, cut)}{kind}{term(own, size - cut)})"

    def thread(own):
        if choose.random() < 0.8:
            body = term(own, choose.randint(1, 4))
            return f"({body})*" if choose.random() < 0.2 else body
        edges = [
            f"  s{at} -> s{choose.choice([at + 1, choose.randint(0, 2)]) % 3} : {command(own)}\n"
            for at in (0, 1, 2)
        ]
        definitions.append(
            f"automaton T{own} {{\n start: s0\n final: s{choose.randint(0, 2)}\n{''.join(edges)}}}\n"
        )
        tests.append(f"T{own}.s1")
        if choose.random() < 0.5:
            pools.append([f"T{own}.s1", f"not T{own}.s0"])
        return f"T{own}"

    body = " || ".join(map(thread, range(count)))
    names = sorted(actions)
    if names and choose.random() < 0.6:
        shapes = choose.choices(["({}.{})*", "({}.{} + {})*", "{}.{}*"], k=choose.randint(1, 2))
        body += " under " + ", ".join(shape.format(*choose.choices(names, k=3)) for shape in shapes)
    private = "".join(f"var p{own}: 0..1 = 0\n" for own in range(count))
    atoms = [*(f"[{test}]" for test in tests), *names * 3, *(f"not {name}" for name in names)]
    claims = [
        "Main never deadlocks",
        "Main never blocks",
        f"{{[g + h + v[0] + v[1] == 0]}} Main {{[{choose.choice(_TESTS)}]}}",
        *(
            f"Main satisfies {shape.format(*choose.choices(atoms, k=3))}"
            for shape in choose.sample(_FORMULAS, 4)
        ),
    ]
    if names:
        choose.shuffle(names)
        claims.append(f"Main follows {'.'.join(f'{name}*' for name in names)}")
    return f"{_DECLARATIONS}{private}{''.join(definitions)}automaton Main = {body}\n", claims
