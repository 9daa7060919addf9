"""`automaton A = THREADS under RESOURCES showing ACTIONS`, and the queries about any automaton."""

from collections.abc import Iterable, Iterator

from cka.core.commands import is_command
from cka.core.products import Named, Product, mentioned, product_in, product_of, product_term
from cka.core.step_graphs import step_graph_of
from cka.core.terms import Op, Term, postorder
from cka.language import syntax
from cka.language.elaboration.lints.misspellings import require_no_misspelt_part
from cka.language.elaboration.scope import Scope, Subject
from cka.language.elaboration.term_lints import Lint
from cka.language.elaboration.terms import TermReader, require_small
from cka.language.printing import term_text
from cka.language.source import SourceError
from cka.language.spelling import suggestion
from cka.programs.model.claims import AutomatonClaim, Follows, NeverBlocks, Query
from cka.programs.read.programs import protocol_of

_LONGEST_NAME = 60  # characters of a part that is known by its text
_MOST_NAMED = 5


def read_product(written: syntax.ProductDeclaration, scope: Scope) -> Term:
    reader = TermReader(scope, takes_commands=True)
    threads = [
        _part(each, f"thread {number}", reader, scope)
        for number, each in enumerate(_threads(written.threads), 1)
    ]
    resources = [
        _part(each, f"resource {number}", reader, scope) for number, each in enumerate(written.resources, 1)
    ]
    for each, (name, term) in zip(written.resources, resources, strict=True):
        if scope.records.has_command(term):
            fix = "make it a thread, with `||`"
            raise SourceError(
                each.start,
                f"the resource `{name}` has a command, and a resource has only plain actions; {fix}",
            )
    if reader.tested:
        fix = "declare it with `var p: bool`, and test it with `[p]`"
        raise SourceError(
            reader.tested.start, f"threads and resources cannot have a test from `tests`; {fix}"
        )
    terms = [term for _, term in (*threads, *resources)]
    require_small(terms, written.name)
    known = frozenset(each for term in terms for each in mentioned(term) if not is_command(each))
    shown = known if written.shown is None else [_shown(each, known, reader) for each in written.shown]
    product = product_term(written.name.text, threads, resources, shown)
    if resources and (row := product_in(product.args[0])):
        scope.lints.add(Lint(text, is_warning=False) for text in _idle_resources(product_of(row)))
    return product


def _threads(written: syntax.Term) -> Iterator[syntax.Term]:
    pending = [written]
    while pending:
        each = pending.pop()
        if isinstance(each, syntax.Operation) and each.operator == "||":
            pending += reversed(each.operands)
        else:
            yield each


def _part(written: syntax.Term, otherwise: str, reader: TermReader, scope: Scope) -> Named:
    term, text = reader.term(written), term_text(written)
    name = text if len(text) <= _LONGEST_NAME else otherwise
    if term.ops & Op.PSTAR:
        fix = "bound it, as in `(p.v)*^<3>`"
        raise SourceError(written.start, f"`{name}` has `<*>`, which would need endlessly many states; {fix}")
    require_no_misspelt_part(term, written, scope)
    return name, term


def _shown(name: syntax.Name, known: frozenset[Term], reader: TermReader) -> Term:
    term = reader.term(name)
    if term.op != Op.ACTION or is_command(term):
        raise SourceError(name.start, f"`{name.text}` is a definition, and only an action can be shown")
    if term not in known:
        hint = suggestion(name.text, sorted(each.label for each in known)) or "; leave it out"
        raise SourceError(name.start, f"no thread or resource has the action `{name.text}`{hint}")
    return term


def is_about_an_automaton(written: syntax.QueryClaim, scope: Scope) -> bool:
    """Machines have `follows` too."""
    meaning = scope.lookup(written.subject)
    if isinstance(written.query, syntax.BlockingQuery):
        return not isinstance(meaning, Subject)
    follows = isinstance(written.query, syntax.TermQuery) and written.query.verb == "follows"
    return isinstance(meaning, Term) and (follows or meaning.op == Op.SOLUTION)


def read_automaton_claim(written: syntax.QueryClaim, scope: Scope, reader: TermReader) -> AutomatonClaim:
    name, query = written.subject, written.query
    meaning = scope.lookup(name)
    is_solution = isinstance(meaning, Term) and meaning.op == Op.SOLUTION
    if not (
        isinstance(meaning, Term) and is_solution and (product_in(meaning.args[0]) or step_graph_of(meaning))
    ):
        raise SourceError(
            name.start, f"`{name.text}` is not an automaton{_advice(name.text, meaning, scope)}"
        )
    require_all_runs(written)
    protocol = protocol_of(reader.term(name), name, scope)
    if isinstance(query, syntax.BlockingQuery):
        return AutomatonClaim(protocol, NeverBlocks())
    if isinstance(query, syntax.TermQuery) and query.verb == "follows":
        claim = AutomatonClaim(protocol, Follows(term := reader.term(query.term)))
        require_small([term], query)
        require_shown(term, query.term, meaning)
        return claim
    queries = "`follows`, `never blocks`, `never deadlocks` and `satisfies`"
    fix = f"an automaton takes {queries}, and is a term, as in `{name.text} <= TERM`"
    raise SourceError(query.start, f"`{name.text}` is not a machine; {fix}")


def require_all_runs(written: syntax.QueryClaim) -> None:
    if extra := written.inputs or written.within:
        raise SourceError(
            extra.start, "a claim about an automaton is about all its runs; drop `on` and `within`"
        )


def require_shown(term: Term, place: syntax.Node, automaton: Term) -> None:
    """A claim cannot see a hidden action, so it would say nothing of it."""
    named = mentioned(term) - mentioned(automaton)
    for row in _products_in([automaton]) if named else ():
        if hidden := named.intersection(frozenset().union(*map(mentioned, row.args))) - mentioned(row):
            first, owner = min(each.label for each in hidden), product_of(row).name
            fix = "add it to `showing`, or take it out of the claim"
            raise SourceError(place.start, f"`{owner}` hides `{first}`, so this claim cannot see it; {fix}")


def stray_action_notes(query: Query, automaton: Term, name: str) -> list[str]:
    """An action that the claim allows and no part has may be misspelt."""
    if not isinstance(query, Follows):
        return []
    own = {each.label for each in mentioned(automaton) if not is_command(each)}
    stray = sorted({each.label for each in mentioned(query.term)} - own)
    return [
        f"`{name}` has no action `{each}`, so allowing it changes nothing{suggestion(each, sorted(own))}"
        for each in stray[:_MOST_NAMED]
    ]


def _products_in(terms: Iterable[Term]) -> Iterator[Term]:
    below = postorder(terms, lambda term: term.args if term.ops & Op.PRODUCT else ())
    return (sub for sub in below if sub.op == Op.PRODUCT)


def _advice(name: str, meaning: object, scope: Scope) -> str:
    if meaning is None:
        return (
            suggestion(name, scope.terms.similar(name)) or "; define it above, or give its file with --load"
        )
    if isinstance(meaning, Term) and meaning.op != Op.SYSTEM:
        return f"; make one with `automaton A = {name}`"
    return "; only an `automaton` takes this query"


def _idle_resources(product: Product) -> Iterator[str]:
    """Notes on the resources that wait for what no thread does."""
    used = frozenset().union(*(thread.actions for thread in product.threads))
    unused: set[str] = set()
    for resource in product.resources:
        if used.isdisjoint(resource.actions):
            yield (
                f"the resource `{resource.name}` of `{product.name}` shares no action with the threads, "
                "so it never moves; check its names"
            )
        else:
            unused.update(each.label for each in resource.actions - used)
    if unused:
        listed = ", ".join(f"`{each}`" for each in sorted(unused)[:_MOST_NAMED])
        more = f" and {len(unused) - _MOST_NAMED:,} more" if len(unused) > _MOST_NAMED else ""
        yield (
            f"in `{product.name}`, only resources have {listed}{more}; "
            "an action never happens unless a thread does it"
        )
