"""A loaded file: its definitions, its claims, its programs and its machines."""

from collections.abc import Iterable
from pathlib import Path

from cka.algebra.model.claims import Law
from cka.algebra.show.proofs import proof_file
from cka.api import arguments
from cka.api.claims import Given, Tests, entry_of
from cka.api.results import Exploration, Measurement, Report, Result, Run, report_of, result_of
from cka.core.claims import Engine, Entry
from cka.core.commands import has_command
from cka.core.errors import InputError
from cka.core.limits import MAX_SUBTERMS, RUN_STEPS
from cka.core.terms import Op, Term, subterms
from cka.core.terms.sizes import is_larger
from cka.core.terms.substitution import carried_out
from cka.domains import domain_of
from cka.kernel.terms.overloading import Claim
from cka.language.elaboration.modules import Module, as_theory
from cka.language.files import Files
from cka.language.source import Source
from cka.machines.show.runnable import Runnable
from cka.programs.show.census import census_json
from cka.run.checker import Checker, all_cores
from cka.run.machine_files import runnables_in
from cka.run.named_programs import explore_named


class TextFiles(Files):
    """The files on disk, and one text that stands in the working folder under its source's name."""

    def __init__(self, text: Source) -> None:
        super().__init__()
        self._text = text
        self.path = Path(str(text.name))

    def read(self, path: Path) -> Source:
        return self._text if path == self.path else super().read(path)


class ProofFile:
    """What `load` and `loads` return."""

    def __init__(self, module: Module, path: Path | None = None) -> None:
        self._module = module
        self._path = path

    def __repr__(self) -> str:
        scope, claims = self._module.scope, [entry.name for entry in self._module.entries]
        listed = {
            "definitions": list(scope.definitions()),
            "machines": list(runnables_in(scope)),
            "claims": claims,
        }
        parts = [f"{kind} {', '.join(names)}" for kind, names in listed.items() if names]
        return f"<ProofFile {scope.source.name}: {'; '.join(parts) or 'empty'}>"

    @property
    def definitions(self) -> dict[str, Term]:
        """The terms that the file and its imports name."""
        return {name: _substituted(term) for name, term in self._module.scope.definitions().items()}

    def prove(
        self,
        claim: Claim | str,
        theory: str | None = None,
        timeout: float = 60,
        *,
        given: Given = (),
        memory: float = 4096,
        certified: bool = False,
        engine: Engine = "auto",
        tests: Tests = (),
        proof: bool = False,
    ) -> Result:
        """As `cka.prove`. Text is read with the file's definitions and theorems in scope.

        The theory is by default the file's last.
        """
        checker = Checker(arguments.options(timeout, memory, certified, engine, proof))
        chosen = self._module.theory if theory is None else as_theory(arguments.text(theory, "theory"))
        entry = entry_of(claim, chosen, given, tests, self._module, checker.options.timeout)
        if proof and not domain_of(entry.task.claim).has_derivations:
            raise InputError(
                "this claim is checked by exploring runs, so it has no derivation; leave out proof=True"
            )
        result = checker.result(entry)
        if not proof:
            return result_of(result, entry.task)
        text = proof_file(
            checker.proof(entry), entry.task, self._path if self._has_systems_of(entry) else None
        )
        return result_of(result, entry.task, text or None, checker.certificate(entry) or None)

    def _has_systems_of(self, entry: Entry) -> bool:
        """A `Claim` may have a system of another file, which importing this one could replace by a namesake.

        One with a command was given as text, so its systems are ours.
        """
        law = entry.task.claim
        if not (isinstance(law, Law) and law.mentions_system) or has_command(*law.terms):
            return True
        own = set(subterms(*self._module.scope.definitions().values()))
        return all(sub in own for sub in subterms(*law.terms) if sub.op == Op.SYSTEM)

    def check(
        self, *, timeout: float = 60, memory: float = 4096, certified: bool = False, strict: bool = False
    ) -> Report:
        """As `cka.check`, of the file as it was when it was loaded."""
        checker = Checker(arguments.options(timeout, memory, certified), all_cores())
        strict, entries = arguments.flag(strict, "strict"), self._module.entries
        errors = list(self._module.errors)  # only a notebook's cells can have any
        if not entries and not errors:
            errors.append(InputError("nothing was checked: there is no `theorem` or `refute`"))
        return report_of(checker.report(entries, errors, strict), checker.checked)

    def explore(
        self, name: str, *, timeout: float = 60, memory: float = 4096, engine: Engine = "auto"
    ) -> Exploration:
        """Visit every state of the automaton or `let` of this name, as `cka explore` does."""
        options = arguments.options(timeout, memory, certified=False, engine=engine)
        found = explore_named(self._module, arguments.text(name, "name"), options)
        return Exploration(**census_json(name, found))

    def run(
        self,
        machine: str,
        input: str | None = None,
        *,
        max_steps: int = RUN_STEPS,
        timeout: float | None = None,
        choices: Iterable[int] | None = None,
    ) -> Run:
        """Run the machine of this name, as `cka run` does. `choices` are the rules to take, counted from 0."""
        name = arguments.text(machine, "machine")
        text = None if input is None else arguments.text(input, "input")
        steps = arguments.count(max_steps, "max_steps")
        seconds = None if timeout is None else arguments.limit(timeout, "timeout")
        script = None
        if choices is not None:
            script = [(arguments.count(each, "a choice"), 1) for each in arguments.items(choices, "choices")]
        return Run.of(self._machine(name).run(text, steps, seconds, script))

    def measure(
        self,
        machine: str,
        lengths: range | int | None = None,
        *,
        matching: str | None = None,
        timeout: float = 60,
    ) -> Measurement:
        """The machine's worst case for each length of input, as `cka measure` gives it. By default, 0 to 12."""
        name = arguments.text(machine, "machine")
        wanted = None if lengths is None else arguments.lengths(lengths)
        pattern = None if matching is None else arguments.text(matching, "matching")
        seconds = arguments.limit(timeout, "timeout")
        return Measurement.of(self._machine(name).measure(wanted, pattern, seconds))

    def _machine(self, name: str) -> Runnable:
        machines = runnables_in(self._module.scope)
        if isinstance(broken := self._module.scope.terms.own.get(name), InputError):
            raise broken
        if name not in machines:
            raise InputError(f"there is no machine `{name}`; the file has {', '.join(machines) or 'none'}")
        return machines[name]


def _substituted(term: Term) -> Term:
    """With its substitutions carried out. They stay as notation in a term that has a system, or is too large."""
    if term.ops & Op.SYSTEM or not term.ops & Op.SUBST or is_larger([term], MAX_SUBTERMS):
        return term
    return carried_out(term)
