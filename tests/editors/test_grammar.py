"""The TextMate grammar, under VS Code's tokenizer, against cka's own tokenizer and parser.

The parser says what each token is: a word that it took as a keyword must be coloured as one, and no other word may be.
"""

import re
from typing import get_args

import pytest

from cka.core.claims import Method
from cka.core.names import RESERVED
from cka.language import syntax
from cka.language.parsing import tokens
from cka.language.parsing.declarations import parse_file
from support import CASES, ROOT, cli
from support.editor_support import EXTENSION, node

KEYWORD = ("keyword.control", "keyword.other", "storage.type")
METHODS = {*get_args(Method), "hyp"}
DECLARED = {
    "entity.name.function": (syntax.Let, syntax.ParametricLet, syntax.TheoremDeclaration, syntax.Have),
    "entity.name.type": (
        syntax.SystemBlock, syntax.AutomatonBlock, syntax.ProductDeclaration, syntax.MachineBlock,
        syntax.MachineImport, syntax.TransformerBlock,
    ),
    "support.type.theory": (syntax.TheoryLine,),
    "support.type.property-name": (syntax.Header,),
}  # fmt: skip

# Every construct, with `@` wherever a name of the user's may stand.
EVERYTHING = """
import "std:star"  theory cka  actions @, each(@_{i} for i in 1..2), @  tests @, b
let @ = @  let f(@, y) = @.(@ + @)* || <@, @>.@<*>.@^2.@^<3>.@^{2 * @}[@ := @]
let g_{@} = sum(@_{@ + 1}_x for @ in 1..2 * @ for j in (1)..@).seq(@).par(
  @ for i in 0..1)
let h = @ +   # a comment with "a quote
  @
let p = if b then @ else while !@ do @ od fi.@
system @ { @ >= @.@ + 1  @ = @[@] }
automaton @ { start: @  final: @, "a#b", 1
  @ -> @ : @
  for i in 1..2 { @_{i} -> @ : @.@  {i} -> 2 : @ }
}
automaton A = @ || @ under @, @ showing @, @
machine @
{
  rows: {2}
  start: @
  @ -> @ : read @|@ into 1
  @ -> @ : write * from {1}
  @ -> @ : do @ [@, !@] / [1: @, {i}: {row(i) ^ 1} for i in 1..2] R
  @ -> @ : do a [] / [] [L, S]
}
machine N = file "a.jff" alphabet @, 1  machine O = "1RB1LB_1LA1RZ"
theorem @: @: @ = @, {@} @ {@} => {@} @.@ {@} by @, A1, @[@ := @], each(@_{i} for i in 1..2), simp
lemma l: @ <= @
proof
  have @: {@} @ {@} by @
  have i: @ >= @ proof @ = @ qed
  @.@ <= @ by @,
    sorry
  = @ by exchange, hyp, A16
qed
assume @: @ = @, {@} @ {@} { refute r: @ = @ }
for @ in 1..2 { theorem t_{@}: @ = @ }
theorem q: @ has least solution @ = @, @ = @
theorem q: @ never reaches @ on @: 8 bits, @: {2} bits, @: any bits interleaved highest first where "x" within {@}
theorem q: @ agrees with @ on length <= 8  theorem q: @ always accepts on every input
theorem q: @ outputs matching "1*#" on matching "0*" length {2} within "n"
theorem q: @ refines @ on each(@_{i}: 1 bit for i in 1..2)
const @ = 1  enum @ = @, @  var @[2]: 0..n = 1  channel @: bool, 0..1 holding 2  theorem q: @ never deadlocks
theorem q: @ performs @  theorem q: @ follows @  theorem q: @ never blocks  theorem q: @ rejects on ""
theorem q: @ recognizes "0*" where "n"  theorem q: @ decides @  theorem q: @ computes "x"  theorem q: @ halts
"""
PROGRAMS = """
const n = 2 * (1 + 1) - 1  enum Phase = idle, each(busy_{i} for i in 0..n if i != 1 and not i > 2)
var a[n]: -1..n - 1 = [1, 2]  var held: bool = false  var p: Phase
for i in 0..1 { channel c_{i}: bool, 0..3 holding n  channel d }
let t_{i} = ([not held; held := true].enter.[assert a[i] != ~1 << 2; a[(i + 1) % n] := any] + [c_{i}!1, n // 2])*
let u = if [P.all or len(q) >= min(1, abs(x))] then [d?] else while ![x if y else z] do [c_0?held, a[0]] od fi
let v = seq([all(a[k] < sum(j for j in 0..k) for k in 0..n if k != i)] for i in 0..1).[x := 1 # why
  ; x == 1]
automaton P { start: s  s -> s : [x := max(x, 1)]  s -> t : a }
theorem q: A never deadlocks  theorem q: {[not x]} [x := any] {[true and x]}
theorem q: A satisfies always (want -> eventually (not [x and y] until let) or on) and not in fairly
theorem q: [not x] <= 1 proof [not x] <= 1 qed
"""
TRANSFORMERS = """
transformer T { alphabet: a, '#', "b"  first = last(w[j] for j < i if w[j] != '"' else ‘_’)  # why
  for k in 1..2 { x'_{k} = sum(any(j == m for m in 0..k) for j) + {k} }
  accept: first[i] == '#' and not all(x'_1[j] > 0 for j >= i)  output: min(w[i], '\\'') }
let transformer = first.last  theorem t: T accepts on every input
"""
SPELLINGS = """
let α’ = (a ∥ b ‖ c; d · e ⋅ 𝑥′)∗ + a⟨*⟩ + a⟨∗⟩ + a<∗> + a† + ⟨on, let⟩ + ¬on + a^* + a^<*>
theorem 名: on == on, on ≤ on, on ≦ on, on ≥ on ⇒ on ≧\u00a0on by\u200b A1
theorem proof': by_ + qed1 + haveα = <a,b>  theorem t: <a,b>= on
automaton A { “a # b” → „c“ : on  "d\\"e" → "\\\\" : on  ”g” -> "f” : a }
system Loop_ { X >= on }
"""
HALF_TYPED = [
    "theorem", "theorem t", "theorem t: a +", "theorem t: (a.(b", "theorem t: {p", "theorem t: a = a by",
    "theorem t: a = a by A1,", "theorem t: a = a by x[a :=", "theorem t: a = a\nproof\n  have h: a = a\n  proof",
    "let x_{", "let x = if p then", "let x = while p do (", "let x = sum(a for i in 1..", 'import "std:',
    "import “std", "machine", "machine M {\n  a -> b : do x [0,", "automaton A {\n for i in 1..2 {\n a ->",
    "actions a,", "for i in", "assume a =", "qed } ) ] fi", "theorem t: M halts on x:", "$ ? @ \\",
    "var x:", "let x = [y := (", "theorem t: A satisfies always (", "theorem t: A satisfies [x",
    "transformer T {\n  x = sum(w[j] == '",
]  # fmt: skip


def coloured(texts):
    """For each text, the scopes of each of its characters, and how many rules are left open."""
    return [
        ([scopes for length, scopes in each["tokens"] for _ in range(length)], each["open"])
        for each in node(EXTENSION / "test" / "tokenize.js", given=texts)
    ]


def nodes(text):
    waiting = list(parse_file(text))
    while waiting:
        yield (each := waiting.pop())
        waiting += syntax.parts(each)


def reason_scope(name):
    if name in METHODS:
        return "invalid.deprecated.sorry" if name == "sorry" else "support.function.method"
    axiom = re.fullmatch(r"A([1-9]|1[0-5])|P([1-9]|1[0-3])", name)
    return "support.constant.axiom" if axiom else "entity.name.function.reason"


def roles(text, read):
    """The offsets that lie in the user's own words, and the scope that is due at each name with a special role."""
    users, due = set(), {}
    for each in nodes(text):
        assert not isinstance(each, syntax.Unreadable), (each.message, text[each.start : each.end])
        if isinstance(each, syntax.Word):
            users.update(range(each.start, each.end))
        elif isinstance(each, syntax.Range):
            users.add(read.starts[read.starts.index(each.start) + 1])
        elif isinstance(each, syntax.Reason):
            due[each.start] = reason_scope(each.name.text)
        elif isinstance(each, syntax.Actions | syntax.Tests):
            due |= {
                name.start: "variable.other.declared" for name in each.names if isinstance(name, syntax.Name)
            }
        for scope, kinds in DECLARED.items():
            if isinstance(each, kinds):
                due[each.name.start] = scope
    return users, due


def faults(text, scopes, left_open):
    def wrong(at, wanted):
        line = text[text.rfind("\n", 0, at) + 1 : at] + "▶" + text[at:].partition("\n")[0]
        return f"{line}: wanted {wanted}, found {scopes[at]}"

    def has(at, *prefixes):
        return any(scope.startswith(prefixes) for scope in scopes[at])

    read = tokens.tokenize(text)
    users, due = roles(text, read)
    comments, strings, previous = set(), set(), 0
    for kind, start, end in [
        *zip(read.kinds, read.starts, read.ends, strict=True),
        (tokens.END, len(text), 0),
    ]:
        for comment in re.compile("#.*").finditer(text, previous, start):
            comments.update(range(*comment.span()))
        previous = end
        if kind in (tokens.STRING, tokens.STRAY) and end - start > 1:
            strings.update(range(start, end))
        elif kind == tokens.NAME or kind in RESERVED:
            if any(has(at, *KEYWORD) == (start in users) for at in range(start, end)):
                yield wrong(start, "a name" if start in users else "a keyword")
            if start in due and any(scopes[at][-1:] != [f"{due[start]}.cka"] for at in range(start, end)):
                yield wrong(start, due[start])
        elif kind == tokens.NUMBER:
            if not has(start, "constant.numeric"):
                yield wrong(start, "a number")
        elif kind != tokens.END and not all(
            has(at, "keyword.operator", "punctuation") for at in range(start, end)
        ):
            yield wrong(start, "an operator")
    for scope, offsets in (("comment", comments), ("string", strings)):
        if at := [at for at in range(len(text)) if has(at, scope) != (at in offsets)]:
            yield wrong(at[0], f"a {scope} only where there is one")
    if left_open:
        yield f"{left_open} rules are open after {text[-60:]!r}"


def assert_coloured_as_parsed(texts):
    found = [
        fault
        for text, colours in zip(texts, coloured(texts), strict=True)
        for fault in faults(text, *colours)
    ]
    assert not found, "\n".join(found[:40])


def test_every_proof_file_is_coloured_as_it_is_parsed():
    paths = [
        *sorted((ROOT / "proofs").rglob("*.cka")),
        *(CASES / f"{name}.cka" for name in ("machines", "protocols", "transformers")),
    ]
    assert len(paths) > 30
    assert_coloured_as_parsed([path.read_text("utf-8") for path in paths])


def test_every_construct_and_spelling():
    assert_coloured_as_parsed([EVERYTHING.replace("@", "x"), SPELLINGS, PROGRAMS, TRANSFORMERS])


def test_any_keyword_may_be_a_name():
    text = EVERYTHING.replace("@", "x")
    read = tokens.tokenize(text)
    users, _ = roles(text, read)
    words = zip(read.kinds, read.texts, read.starts, strict=True)
    keywords = {word for kind, word, start in words if kind == tokens.NAME and start not in users}
    assert {"var", "theorem", "fi", "into", "within", "each"} < keywords
    texts = [
        EVERYTHING.replace("@", word) for word in sorted(keywords - {"if", "while"} | {"R", "simp", "A1"})
    ]
    # Whether these two are names can depend on the next line, which a TextMate grammar cannot see.
    texts += [
        f"let {word} = {word}.a + {word}\ntheorem t: {word} = {word} by {word}" for word in ("if", "while")
    ]
    assert_coloured_as_parsed(texts)


@pytest.mark.parametrize("first", ["theorem u: a = a", "let u = a", "machine U { start: a }", "actions a"])
def test_half_typed_text_does_not_spoil_the_next_declaration(first):
    rest = f"{first}\ntheorem v: M halts on length 2 by A1 # end"
    (alone, _), *others = coloured([rest, *(f"{half}\n{rest}" for half in HALF_TYPED)])
    for half, (scopes, left_open) in zip(HALF_TYPED, others, strict=True):
        assert (scopes[len(half) + 1 :], left_open) == (alone, 0), half


def test_the_axioms_are_those_that_the_command_lists():
    axioms = re.findall(r"^[A-Z]\d+", cli("axioms").stdout, re.MULTILINE)
    texts = [f"theorem t: a = a by {name}" for name in [*axioms, "A0", "A16", "P14"]]
    marked = [scopes[-2] == ["support.constant.axiom.cka"] for scopes, _ in coloured(texts)]
    assert marked == [True] * len(axioms) + [False] * 3
