"""Commands, expressions and temporal formulas as they are parsed and printed; constants and filters; their errors."""

import ast
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cka import InputError
from cka.language import syntax
from cka.language.elaboration.families.numbers import NO_NUMBERS
from cka.language.elaboration.families.templates import TemplateExpander
from cka.language.parsing.declarations import parse_claim, parse_file, parse_term
from cka.language.printing import claim_text, term_text
from cka.language.source import SourceError
from cka.run import wire
from cka.run.loader import Loader
from support import load

INFIX = [
    "+",
    "-",
    "*",
    "//",
    "%",
    "&",
    "|",
    "^",
    "<<",
    ">>",
    "<",
    "<=",
    ">",
    ">=",
    "==",
    "!=",
    " and ",
    " or ",
]
EXPRESSIONS = st.recursive(
    st.sampled_from(["x", "y", "0", "3", "a[x]"]),
    lambda inner: (
        st.builds("{}{}{}".format, inner, st.sampled_from(INFIX), inner)
        | st.builds(
            str.format,
            st.sampled_from(
                ["({})", "-{}", "~{}", "(not {})", "abs({})", "min({}, {})", "({} if ({}) else {})"]
            ),
            inner,
            inner,
            inner,
        )
    ),
    max_leaves=12,
)


def printed(text):
    return term_text(TemplateExpander().plain(parse_term(text), NO_NUMBERS))


def python_tree(node):
    """What Python's parser must give for the same text."""
    match node:
        case syntax.Arithmetic():
            text = python_tree(node.operands[0])
            for operator, operand in zip(node.operators, node.operands[1:], strict=True):
                text = f"({text} {operator} {python_tree(operand)})"
            return text
        case syntax.Comparison():
            signs = [*node.operators, ""]
            return f"({' '.join(f'{python_tree(x)} {sign}' for x, sign in zip(node.operands, signs, strict=True))})"
        case syntax.Logical():
            return f"({f' {node.operator} '.join(map(python_tree, node.operands))})"
        case syntax.Unary():
            return f"({node.operator} {python_tree(node.operand)})"
        case syntax.Conditional():
            return "({} if {} else {})".format(*map(python_tree, (node.then, node.test, node.otherwise)))
        case syntax.Function():
            return f"{node.function}({', '.join(map(python_tree, node.arguments))})"
        case syntax.Reference():
            return node.name.text + (f"[{python_tree(node.position)}]" if node.position else "")
    return node.text


def value(text, x, y):
    try:
        return eval(text, {"x": x, "y": y, "a": [1, 0, 2]})
    except (ZeroDivisionError, ValueError, IndexError, OverflowError, MemoryError) as error:
        return type(error)


@given(EXPRESSIONS)
def test_expressions_group_as_in_python(text):
    [item] = parse_term(f"[{text}]").items
    assert ast.dump(ast.parse(python_tree(item.test))) == ast.dump(ast.parse(text))


@given(EXPRESSIONS.filter(lambda text: text.count("<<") < 2), st.integers(-2, 2), st.integers(-2, 2))
def test_printing_keeps_an_expression_s_value(text, x, y):
    again = printed(f"[{text}]")
    assert value(again[1:-1], x, y) == value(text, x, y)
    assert printed(again) == again


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "[c!;c?;c!1,-x;c?x,a[0];c!=1;x:=any;assert(x)]",
            "[c!; c?; c!1, -x; c?x, a[0]; c != 1; x := any; assert x]",
        ),
        ("a;[P.s;P.0;len(q)≠1];b", "a.[P.s; P.0; len(q) != 1].b"),
        ("[((x-y)-(z-1))*(2)<-1]", "[(x - y - (z - 1)) * 2 < -1]"),
        ("if[x]then while![y]do a od fi", "if [x] then while ![y] do a od fi"),
        ("(if)[a := [x := 1]]", "(if)[a := [x := 1]]"),
        ("seq([c_{i + 1}!i - i] for i in -1..1 if i)", "[c_0!-1 - -1].[c_2!1 - 1]"),
        ("[all(a[k] or x for k in 0..2 if k != 1)]", "[(a[0] or x) and (a[2] or x)]"),
        ("[any(a[k] for k in 1..1) + sum(k * x for k in 1..2)]", "[(a[1] != 0) + (1 * x + 2 * x)]"),
        (
            "[all(x for k in 1..1 if 0); any(x for k in 1..1 if 0); sum(x for k in 1..1 if 0)]",
            "[true; false; 0]",
        ),
    ],
)
def test_a_command_is_printed_with_its_indices_and_the_fewest_brackets(text, expected):
    assert printed(text) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(((not a) until (b until c)) and d) or (e or f) -> (g -> h)", "not a until b until c and d or e or f -> g -> h"),
        ("((a -> b) -> (c or d) and e) fairly", "(a -> b) -> (c or d) and e fairly"),
        ("always(eventually([x]))until(always(a until b))", "always eventually [x] until always (a until b)"),
    ],
)  # fmt: skip
def test_temporal_formulas_group_to_the_right(text, expected):
    assert claim_text(parse_claim(f"A satisfies {text}").claim) == f"A satisfies {expected}"


def test_each_declaration_ends_where_the_next_starts():
    text = (
        "const var = 1 var const: 0..var - 1 = var channel holding channel c: bool holding var enum E = enum "
        "var e: E for i in 0..1 { var x_{i}: bool } theorem t: A satisfies theorem theorem u: A never deadlocks "
        "machine M { s -> t : do if [0] / [1] R }"
    )
    kinds = [
        type(getattr(each, "inner", each)).__name__.removesuffix("Declaration") for each in parse_file(text)
    ]
    assert " ".join(kinds) == "Const Var Channel Channel Enum Var ForBlock Theorem Theorem MachineBlock"


@pytest.mark.parametrize(
    ("rest", "pins"), [("[x := 1].a", 0), ("[x := 1]", 0), ("[x := 1] a", 1), ("[x := 1] [y]", 1)]
)
def test_a_bracket_after_a_reason_is_a_command_only_if_the_chain_needs_it(rest, pins):
    chain = parse_claim(f"a = a proof have h: a = a by r {rest} = a qed").proof
    assert len(chain.haves[0].proof.reasons[0].pins) == pins


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("let a = [x ▶= 1]", "`:=` to assign"),
        ("let a = enter ▶[x == 1]", "missing before this command"),
        ("let a = enter ▶[x := 1; y := 2]", "missing before this command"),
        ("let a = [x := 1] ▶enter", "an operator is missing"),
        ("let a = [x ▶&& y]", "write `and`"),
        ("let a = [x ▶|| y]", "write `or`"),
        ("let a = [▶!x]", "write `not`"),
        ("let a = [x ▶<- 1]", "assign with `x := 1`"),
        ("let a = [x▶++]", "x := x + 1"),
        ("let a = [x := 1▶, y := 2]", "separated by `;`"),
        ("let a = [x ▶/ 2]", "write `//`"),
        ("let a = [c[0]▶!1]", "no arrays of channels"),
        ("let a = [▶max(x)]", "two numbers or more"),
        ("let a = x ▶:= 1", "square brackets"),
        ("let a = while ▶x < 1 do a od", "`while [x < 3]`"),
        ("theorem t: {▶x == 0} a {1}", "`{[x == 0]}`"),
        ("theorem t: A satisfies ▶[]<> p", "write `always`"),
        ("theorem t: A satisfies p -> (▶[] q)", "write `always`"),
        ("theorem t: A satisfies ▶<> p", "write `eventually`"),
        ("theorem t: A satisfies always ▶![x]", "write `not`"),
        ("theorem t: A satisfies p ▶&& q", "write `and`"),
        ("theorem t: A satisfies p ▶U q", "write `until`"),
        ("theorem t: A satisfies always ▶x != 1", "square brackets"),
        ("theorem t: A satisfies p ▶fairy", "`fairly`"),
        ("theorem t: A satisfies always ▶fairly", "a formula is missing"),
        ("var a[2] ▶= 0", "needs a type"),
        ("var x: ▶3", "a type is `bool`"),
        ("var x: 0..3 ▶:= 0", "follows `=`"),
        ("var x: 0..3 = ▶any", "leave out `= any`"),
        ("machine M { s -> t : do [0] ▶/ [1] R }", "a rule has a label"),
    ],
)
def test_a_slip_is_named_at_its_place(text, said):
    [fault] = parse_file(text.replace("▶", ""))
    assert said in fault.message
    assert fault.offset == text.index("▶")


def test_a_broken_variable_spoils_only_its_name():
    before, fault, after = parse_file("var n: bool\nvar x: 0..n = = y\nvar y: bool")
    assert [name.text for name in fault.intent.terms] == ["x"]
    assert not fault.intent.any_name
    assert (before.name.text, after.name.text) == ("n", "y")


@pytest.mark.parametrize(
    "nested",
    [
        lambda n: f"[{'-' * n}x] = 1",
        lambda n: f"[{'a[' * n}x{']' * n}] = 1",
        lambda n: f"[{'x if y else ' * n}x] = 1",
        lambda n: f"A satisfies {'a -> ' * n}[{'not ' * 99}x]",
    ],
)
def test_nesting_has_a_limit(nested):
    assert claim_text(parse_claim(nested(syntax.MAX_DEPTH - 1)).claim) == nested(syntax.MAX_DEPTH - 1)
    for depth in (syntax.MAX_DEPTH, 3000):
        with pytest.raises(SourceError, match="nested over the limit"):
            parse_claim(nested(depth))


def test_a_chain_of_operators_is_flat():
    assert len(parse_term(f"[{' + '.join('x' * 2000)}]").items[0].test.operands) == 2000


def meaning(text):
    return [(entry.name, wire.encode(entry.task)) for entry in load(text).entries]


@pytest.mark.parametrize(
    "text",
    [
        "theorem t: sum(a_{i + @} for i in 0..@ - 1).b^{@} = 0",
        "let f_{i} = a_{i * @}  let g(x) = x^{@}  theorem t: f_1.g(b) = 0",
        "let f_{@ + 0} = a  theorem t: f_2.f_3 = 0",
        "for i in 1..@ if i != @ - 1 { theorem t_{i}: a = a }",
        "machine M { rows: {@}  start: s  s -> t : do a [*, *] / [{row(@) ^ row(@ - 1)}, 0] R } "
        'theorem t: M computes "x + {@}" on x: {@} bits within {@}',
    ],
)
def test_a_constant_stands_for_its_value(text):
    Path("sizes.cka").write_text("const m = -1\nconst n = 1 - m")
    assert meaning('import "sizes.cka" ' + text.replace("@", "n")) == meaning(text.replace("@", "2"))


@pytest.mark.parametrize(
    ("short", "written_out"),
    [
        ("sum(a_{i, j} for i in 0..1 for j in 0..1 if j != i)", "a_0_1 + a_1_0"),
        ("sum(a_{i} for i in 0..4 if not i % 2 and i or i == 1)", "a_1 + a_2 + a_4"),
        ("sum(a_{1 if i else 5} for i in 0..(1 if n else 3))", "a_5 + a_1"),
        ("seq(a_{n} for n in 0..n if n > 7)", "1"),
        ("sum(a_{not + and} for not in 1..1 for and in not..not)", "a_2"),
    ],
)
def test_filters_and_logic_in_formulas(short, written_out):
    assert meaning(f"const n = 2 theorem t: {short} = b") == meaning(f"theorem t: {written_out} = b")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("const n = n + 1", "`n` has no numeric value"),
        ("const n = 1 const n = 2", "defined twice"),
        ("const not = 1", "a word of expressions"),
        ("const n = 1 let x = a.n", "a constant, not a term"),
        ("let x = sum(a for i in 0..1000000000 if i < 0)", "over the limit"),
        ("let x = seq([i := 1] for i in 0..1)", "index, which cannot be changed"),
    ],
)
def test_a_misused_constant_or_index_is_refused(text, said):
    with pytest.raises(InputError, match=said):
        load(text)


@pytest.mark.parametrize("broken", ["const n = 1 // 0", "const n = = 1", 'import "absent.cka"'])
def test_a_broken_constant_blocks_the_theorems_that_use_it(broken):
    Path("bad.cka").write_text(
        f"{broken}\nlet x = a^{{n}}\ntheorem t_{{n}}: sum(a for i in 1..n) = a\ntheorem u: x = a"
    )
    module = Loader().read(Path("bad.cka"))
    [error] = module.errors
    assert [(each.name, each.cause) for each in module.entries] == [("t_{n}", error), ("u", error)]
