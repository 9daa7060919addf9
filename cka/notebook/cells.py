"""What the `%%cka` cells have defined so far.

A cell is read as a file that imports the names of the cells before it, so its lines are its own. A name stands for
its latest definition. When that changes, whatever was read with the old one is *stale*: it stands for an error, which
says to run its cell again. A theorem is kept as its statement and proof, never as a verdict, so the checker settles it
before anything that cites it. A cell's errors are kept too, since they may hide a claim.

Where the front end says which cell is running, as JupyterLab does, rerunning a cell forgets its errors and the
names that were deleted from it, unless another cell defines them too. Elsewhere, a cell counts as rerun when a
later one defines one of the same names.
"""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import NamedTuple

from cka.api.proof_files import TextFiles
from cka.core.claims import Blocked, Entry
from cka.core.errors import InputError
from cka.core.terms import Term, action, alphabet
from cka.language import syntax
from cka.language.elaboration.families.patterns import HOLE, error_key, overlap
from cka.language.elaboration.modules import Module
from cka.language.elaboration.namespaces import Ambiguous, RestsOnError
from cka.language.elaboration.records import Records
from cka.language.elaboration.scope import Meaning, Member, Scope, Subject
from cka.language.parsing.declarations import parse_file
from cka.language.parsing.tokens import NAME, tokenize
from cka.language.source import Source
from cka.machines.read.named import NamedMachine
from cka.run.loader import Loader


class _Key(NamedTuple):
    name: str
    is_fact: bool  # theorems have names of their own


class _Origin(NamedTuple):
    """The declaration that gave a name its meaning."""

    cell: str | None  # the notebook's id for its cell, if it gives one
    source: Source
    start: int
    text: str = ""  # empty for an imported name, which rests on no cell
    words: frozenset[str] = frozenset()
    imports_tests: bool = False
    imports_variables: bool = False
    imports: Mapping[
        str | None, str
    ] = {}  # for an imported name, the fingerprint of each file that its cell read

    def mentions(self, name: str) -> bool:
        """Whether it may use the name, perhaps as a member of a family."""
        if name in self.words:
            return True
        stem = name.partition("_")[0] + "_"
        family = [word for word in self.words if word.startswith(stem)] if "_" in name else []
        return any(HOLE in name or word.endswith("_") for word in family)

    def stale(self, problem: str) -> InputError:
        return self.source.error(self.start, f"{problem}; run its cell again")


class _Binding(NamedTuple):
    meaning: Meaning | Entry | InputError
    origin: _Origin


_Bindings = dict[_Key, _Binding]


class ReadCell(NamedTuple):
    entries: list[Entry | Blocked]
    errors: list[InputError]
    stale: list[str]  # the names that this cell has made stale


class _Version(NamedTuple):
    """What a cell said when it was last run, whatever other cells have said since."""

    cell: str | None
    made: _Bindings
    errors: list[InputError]

    def is_replaced_by(self, later: "_Version") -> bool:
        """Without an id, a cell is known only by the names that it defines."""
        if self.cell is not None:
            return self.cell == later.cell
        return any(self.made[key].origin.text for key in _redefined(self.made, later.made))


class Cells:
    def __init__(self) -> None:
        self._bindings: _Bindings = {}
        self._versions: list[_Version] = []
        self._records = Records()

    def read(self, source: Source, cell: str | None) -> ReadCell:
        """Take in a cell, in the place of its earlier version and of other definitions of its names."""
        others = {
            key: each for key, each in self._bindings.items() if cell is None or each.origin.cell != cell
        }
        module, made, errors = _read(source, cell, others, self._records)
        redefined, uncovered = _redefined(others, made), self._uncovered(cell, made)
        if redefined or uncovered:
            others = {key: each for key, each in others.items() if key not in redefined} | uncovered
            module, made, errors = _read(source, cell, others, self._records)
        stale = {key: each for key, each in uncovered.items() if isinstance(each.meaning, InputError)}
        replaced = {key: each for key, each in self._bindings.items() if key not in others or key in stale}
        while more := _stale(others, replaced, made):  # the cell itself may use what it has made stale
            others, stale = others | more, stale | more
            module, made, errors = _read(source, cell, others, self._records)
        if errors:  # what the cell seems to have dropped may only be unreadable
            lost = replaced.keys() - made.keys() - _redefined(replaced, made) - stale.keys()
            others |= {key: each._replace(meaning=errors[0]) for key, each in replaced.items() if key in lost}
        self._bindings, version = others | made, _Version(cell, made, errors)
        self._versions = [each for each in self._versions if not each.is_replaced_by(version)]
        if cell is not None or errors:
            self._versions.append(version)
        return ReadCell(module.entries, errors, [key.name for key in stale])

    def _uncovered(self, cell: str | None, made: _Bindings) -> _Bindings:
        """The names that the cell no longer defines, but another does. Each is stale unless the two agreed."""
        own = {key: each for key, each in self._bindings.items() if each.origin.cell == cell}
        dropped = own.keys() - _redefined(own, made) if cell is not None else set()
        found: _Bindings = {}
        for version in self._versions:
            for key, theirs in version.made.items() if version.cell != cell else ():
                if key not in dropped:
                    continue
                if not isinstance(theirs.meaning, InputError) and _is_unchanged(theirs, own[key]):
                    found[key] = theirs._replace(meaning=own[key].meaning)
                else:
                    problem = f"`{key.name}` was hidden by a definition that is now gone"
                    found[key] = theirs._replace(meaning=theirs.origin.stale(problem))
        return found

    def module(self) -> Module:
        """All the cells as one file."""
        entries: list[Entry | Blocked] = []
        for key, (meaning, origin) in self._bindings.items():
            if isinstance(meaning, Entry) and meaning.file == origin.source.name:
                entries.append(meaning)
            elif isinstance(meaning, InputError) and key.is_fact:
                line = origin.source.line(origin.start)
                name, file = key.name, origin.source.name
                entries.append(Blocked(name, file, line, name, "proved", "cka", meaning, origin.start))
        errors = _distinct(error for version in self._versions for error in version.errors)
        return Module(_scope_of(self._bindings, self._records), entries, errors=errors)


def _scope_of(bindings: _Bindings, records: Records) -> Scope:
    scope = Scope(Source("", "<cells>"))
    scope.records = records
    for key, (meaning, origin) in bindings.items():
        scope.has_tests |= origin.imports_tests
        scope.has_variables |= origin.imports_variables
        if isinstance(meaning, Entry) or (isinstance(meaning, InputError) and key.is_fact):
            scope.facts.define(key.name, meaning)
        else:
            scope.adopt(key.name, meaning)
    return scope


def _read(
    source: Source, cell: str | None, around: _Bindings, records: Records
) -> tuple[Module, _Bindings, list[InputError]]:
    """The cell's module, the names that it defines or imports, and the errors that it has or rests on."""
    files = TextFiles(source)
    own: _Bindings = {}

    def parse(text: str) -> Iterator[syntax.Declaration]:
        """The loader has read each declaration when it asks for the next, so new names are that one's."""
        if text is not source.text:
            yield from parse_file(text)
            return
        scope, counts = loader.modules[files.identity(files.path)].scope, [0, 0]
        for declaration in parse_file(text):
            yield declaration
            written = text[declaration.start : declaration.end]
            kinds, texts, *_ = tokenize(written)
            words = frozenset(word for kind, word in zip(kinds, texts, strict=True) if kind == NAME)
            origin = _Origin(cell, source, declaration.start, written, words)
            for is_fact, names in ((False, scope.terms.own), (True, scope.facts.own)):
                for name in islice(names, counts[is_fact], None):
                    own[_Key(name, is_fact)] = _Binding(names[name], origin)
                counts[is_fact] = len(names)

    loader = Loader(files, parse, _scope_of(around, records))
    module = loader.read(files.path)
    imports = [each for each in loader.modules.values() if each is not module]
    texts = {each.scope.source.name: each.scope.source.fingerprint for each in imports}
    has_tests = any(each.scope.has_tests for each in imports)
    has_variables = any(each.scope.has_variables for each in imports)
    origin = _Origin(cell, source, 0, imports_tests=has_tests, imports_variables=has_variables, imports=texts)
    imported = [
        _Key(name, is_fact)
        for each in imports
        for is_fact, names in ((False, each.scope.terms.own), (True, each.scope.facts.own))
        for name in names
    ]
    made = {key: _Binding(_meaning(key, module.scope), origin) for key in imported}
    for key, each in own.items():  # an error stays, as the origin is not that of a second definition after it
        is_broken = isinstance(each.meaning, InputError)
        made[key] = each if is_broken else each._replace(meaning=_meaning(key, module.scope))
    errors = [error for each in loader.modules.values() for error in each.errors]
    errors += [meaning for key in own if isinstance(meaning := made[key].meaning, InputError)]
    return module, made, _distinct(errors)


def _distinct(errors: Iterable[InputError]) -> list[InputError]:
    return list({str(error): error for error in errors}.values())


def _meaning(key: _Key, scope: Scope) -> Meaning | Entry | InputError:
    try:
        _, found = (scope.facts if key.is_fact else scope.terms).find([key.name])
    except RestsOnError as rests:
        return rests.cause
    except Ambiguous:
        found = None
    if found is None:
        return InputError(f"`{key.name}` is defined in two imported files; rename one", scope.source.name)
    return found


def _redefined(earlier: _Bindings, made: _Bindings) -> set[_Key]:
    """The earlier names that the new ones define again. A family and its members redefine each other."""
    redefined = earlier.keys() & made.keys()
    stems = {key._replace(name=error_key(key.name)) for key in made if "_" in key.name}
    for key, each in earlier.items():  # what is left of a family that could not be read
        is_remnant = isinstance(each.meaning, InputError) and key.name.endswith("_")
        if (key._replace(name=error_key(key.name)) if is_remnant else key) in stems:
            redefined.add(key)
    for families, members in ((made, earlier), (earlier, made)):
        for family in (key for key in families if HOLE in key.name):
            for member in members:
                if member.is_fact == family.is_fact and overlap(family.name, member.name):
                    redefined.add(family if families is earlier else member)
    return redefined


def _is_unchanged(old: _Binding, new: _Binding | None) -> bool:
    if new is None:
        return isinstance(old.meaning, InputError)
    match old.meaning, new.meaning:
        case Entry() as before, Entry() as after:
            return (before.task, before.expected) == (after.task, after.expected)
        case NamedMachine() as before, NamedMachine() as after:
            return before.machine == after.machine
        case Subject() as before, Subject() as after:
            return before == after
        case Member() as before, Member() as after:
            if old.origin.text or new.origin.text:
                return old.origin.text == new.origin.text
            texts = old.origin.imports  # it is imported, so it rests on files alone
            is_same_file = before.definition.scope.source.name == after.definition.scope.source.name
            return is_same_file and all(
                texts.get(file, now) == now for file, now in new.origin.imports.items()
            )
        case InputError(), _:
            return True  # what uses it is an error already
        case before, after:
            return before is after


def _stale(others: _Bindings, replaced: _Bindings, made: _Bindings) -> _Bindings:
    """Those of the other names that rest on one whose meaning has changed, each with its error."""
    changed = [key for key, old in replaced.items() if not _is_unchanged(old, made.get(key))]
    # These may look the same though what they use has changed.
    unsure = {key: old for key, old in replaced.items() if isinstance(old.meaning, Member | Entry)}
    sound = {key: each for key, each in others.items() if not isinstance(each.meaning, InputError)}
    found: _Bindings = {}

    def mark_stale(name: str, keys: list[_Key]) -> None:
        for key in keys:
            origin = sound.pop(key).origin
            found[key] = _Binding(origin.stale(f"`{key.name}` was read before `{name}` changed"), origin)
            changed.append(key)

    for (name, is_fact), (meaning, _) in made.items():
        if not is_fact and _Key(name, is_fact) not in replaced and meaning is not action(name):
            mark_stale(name, [key for key, each in sound.items() if _took_for_an_action(each, name)])
    for cause in changed:
        mark_stale(cause.name, _users(cause, sound))
        for key in _users(cause, unsure):
            changed.append(key)
            del unsure[key]
    return found


def _users(used: _Key, bindings: _Bindings) -> list[_Key]:
    """Only a theorem can use a theorem."""
    return [
        key
        for key, each in bindings.items()
        if (key.is_fact or not used.is_fact) and each.origin.mentions(used.name)
    ]


def _took_for_an_action(binding: _Binding, name: str) -> bool:
    """Of a name that is now defined. A theorem is not affected, since its actions stand for any terms."""
    meaning, origin = binding
    if not origin.mentions(name):
        return False
    if isinstance(meaning, Member):
        return all(name != each.text for each in meaning.definition.written.body.parameters)
    return isinstance(meaning, Term) and any(overlap(name, each.label) for each in alphabet(meaning))
