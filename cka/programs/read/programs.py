"""A term becomes a `WrittenProgram`, with the commands, declarations and definitions that it rests on."""

from collections.abc import Iterable, Iterator, Sequence

from cka.core.commands import is_command
from cka.core.terms import Op, Term, action, actions
from cka.language import syntax
from cka.language.elaboration.scope import Member, Scope
from cka.language.elaboration.terms import TermReader, require_small, tests_beside_commands
from cka.language.source import SourceError
from cka.language.spelling import suggestion
from cka.programs.model.claims import Definition, WrittenProgram
from cka.programs.model.commands import Channel, Place, Variable
from cka.programs.read.commands import ReadCommand, command_behind, place_of
from cka.programs.read.misspelt_threads import require_no_misspelt_thread
from cka.programs.read.names import Declared
from cka.programs.read.thread_states import require_thread_states


def written_program(name: syntax.Name, scope: Scope) -> WrittenProgram:
    """The program of this name, outside any claim. Raises `SourceError` or `InputError`."""
    scope.begin_declaration(name)
    return program_of(read_subject(name, scope), name, scope)


def read_subject(name: syntax.Name, scope: Scope) -> Term:
    meaning = scope.lookup(name)
    if not isinstance(meaning, Term | Member) or meaning is action(name.text):
        others = [each for each in scope.terms.similar(name.text) if isinstance(scope.terms.peek(each), Term)]
        fix = f"; define it above, as in `automaton {name.text} = THREADS`, or give its file with --load"
        hint = (suggestion(name.text, others) or fix) if meaning is None else "; only those take this query"
        raise SourceError(name.start, f"`{name.text}` is not an automaton or a `let`{hint}")
    reader = TermReader(scope, takes_commands=True)
    term = reader.term(name)
    if reader.tested:
        raise tests_beside_commands(reader.tested)
    return term


def program_of(
    term: Term, written: syntax.Term, scope: Scope, tests: Sequence[ReadCommand] = ()
) -> WrittenProgram:
    """`tests` are those of the claim. The names in `written` are the scope's current uses."""
    name = written.text if isinstance(written, syntax.Name) else "program"
    title = f"`{name}`" if isinstance(written, syntax.Name) else "this program"
    require_small([term], written)
    if term.ops & Op.PSTAR:
        fix = "bound it, as in `(p.v)*^<3>`"
        raise SourceError(written.start, f"{title} has `<*>`, which would need endlessly many states; {fix}")
    require_no_misspelt_thread(term, written, scope)
    commands = {each.label: command_behind(each, scope) for each in actions(term) if is_command(each)}
    everything = [*commands.values(), *tests]
    require_thread_states([use for each in everything for use in each.states], term, title)
    declared = [each.model for each in declarations_of(everything, written)]
    origin = scope.records.origins.get((name, term))
    return WrittenProgram(
        name,
        term,
        {label: each.command for label, each in commands.items()},
        tuple(each for each in declared if isinstance(each, Variable)),
        tuple(each for each in declared if isinstance(each, Channel)),
        tuple(_definitions(scope)),
        Place(origin.source.name, origin.source.line(origin.offset))
        if origin
        else place_of(written.start, scope),
    )


def protocol_of(term: Term, name: syntax.Name, scope: Scope) -> WrittenProgram:
    """Of plain actions. Its messages give no lines, so it has none, and its verdict is kept when lines move."""
    nowhere = Place(None, 0)
    definitions = (each._replace(place=nowhere, action_lines={}) for each in _definitions(scope))
    return WrittenProgram(name.text, term, {}, (), (), tuple(definitions), nowhere)


def declarations_of(commands: Iterable[ReadCommand], place: syntax.Node) -> list[Declared]:
    found: dict[str, Declared] = {}
    for command in commands:
        for each in command.declared:
            name = each.model.name
            if (first := found.setdefault(name, each)).digest != each.digest:
                files = " and ".join(f"in {one.file or 'this text'}" for one in (first, each))
                fix = "rename one, or declare it in one file that both import"
                raise SourceError(
                    place.start, f"this claim uses two declarations of `{name}`, {files}; {fix}"
                )
    return sorted(found.values(), key=lambda each: each.number)


def _definitions(scope: Scope) -> Iterator[Definition]:
    for (name, term), (source, offset, uses) in scope.records.definitions_behind(scope.uses):
        lines: dict[str, int] = {}
        for (_, used), at in uses.items():
            if used.op == Op.ACTION and not is_command(used):
                lines.setdefault(used.label, source.line(at))
        yield Definition(term, name, Place(source.name, source.line(offset)), lines)
