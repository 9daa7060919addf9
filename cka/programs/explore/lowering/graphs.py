"""Thompson's construction, for each thread: a term and the node that follows it give the node at which it starts.

A move leads to the very node that follows its action, so every round of a loop returns to one node.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cka.core.commands import is_command
from cka.core.errors import InternalError
from cka.core.limits import MAX_SUBTERMS
from cka.core.linear_forms import graph_of
from cka.core.systems import is_tabled, name_of_system, numbering
from cka.core.terms import ONE, Op, Term
from cka.core.terms.recursion import Asking, Walk, recurse
from cka.programs.explore.lowering.refusals import Refusal
from cka.programs.explore.lowering.resources import table_of
from cka.programs.explore.lowering.substitutions import Composed, Substitutions
from cka.programs.explore.lowering.threads import Edge, Fork, Node, Scope, Source, Thread, Variables
from cka.programs.model.claims import WrittenProgram


class _Task(NamedTuple):
    term: Term
    after: Node
    definition: int | None  # its position among the program's
    owner: object
    variables: Variables | None


def thread_graphs(written: WrittenProgram, with_steps: bool) -> list[Thread]:
    """Every thread, each after its parent."""
    return _Compiler(written, with_steps).threads()


def _is_step(label: Term) -> bool:
    return label.op == Op.PAR and all(arg.op == Op.ACTION and not is_command(arg) for arg in label.args)


def _ends_with_a_move(label: Term) -> bool:
    return _is_step(label) or not label.ops & ~(Op.ACTION | Op.SEQ)


class _Compiler:
    def __init__(self, written: WrittenProgram, with_steps: bool) -> None:
        self._with_steps = with_steps
        self._definitions = written.definitions
        self._defined = {each.term: at for at, each in reversed(list(enumerate(written.definitions)))}
        self._substitutions = Substitutions()
        self._thread = Thread(written.term, None, Source(None), None)  # the one that is being compiled
        self._pending = [(self._thread, self._defined.get(written.term))]
        self._size = 0

    def threads(self) -> list[Thread]:
        for thread, definition in self._pending:
            self._thread = thread
            task = _Task(thread.term, thread.end, definition, thread.source.owner, None)
            thread.entry = recurse(task, self._entry, {})
        return [thread for thread, _ in self._pending]

    def _grow(self, count: int) -> None:
        self._size += count
        if self._size > MAX_SUBTERMS:
            raise Refusal(f"has over {MAX_SUBTERMS:,} parts when it is written out; try a smaller instance")

    def _source(self, task: _Task) -> Source:
        return Source(None if task.definition is None else self._definitions[task.definition], task.owner)

    def _entry(self, task: _Task) -> Walk[_Task, Node]:
        self._grow(1)
        term, after = task.term, task.after
        if term.args and term in self._defined:
            task = task._replace(definition=self._defined[term])
        if composed := self._substitutions.composed(term):
            return self._composed(composed, task)
        match term.op:
            case Op.ZERO:
                return Node()
            case Op.ONE:
                return after
            case Op.ACTION:
                self._thread.has_command |= is_command(term)
                return Node(edge=Edge(term, (task.owner, term), self._source(task).definition, after))
            case Op.SUM:
                choice = Node()
                for arg in term.args:
                    choice.links.append((yield task._replace(term=arg)))
                return choice
            case Op.SEQ | Op.POWER:
                for arg in reversed(self._operands(term)):
                    after = yield task._replace(term=arg, after=after)
                return after
            case Op.STAR:
                loop = Node()
                loop.links = [(yield task._replace(term=term.args[0], after=loop)), after]
                return loop
            case Op.PAR | Op.PPOWER:
                return Node(fork=Fork(self._branches([(None, term)], task, self._thread.scope), [], after))
            case Op.SUBST:
                return (yield task._replace(term=self._substitutions.carried_out(term)))
            case Op.SOLUTION:
                system = term.args[0]
                nodes = yield from (self._automaton if is_tabled(system) else self._system)(system, task)
                return nodes[int(term.args[1].label)]
            case Op.VARIABLE if task.variables:
                return task.variables.nodes[int(term.label)]  # a row is right-linear, so nothing follows
            case _:
                raise InternalError(f"a program has a term of the kind {term.op}, which has no runs")

    def _operands(self, term: Term) -> Sequence[Term]:
        if term.op not in (Op.POWER, Op.PPOWER):
            return term.args
        self._grow(int(term.label))
        return term.args * int(term.label)

    def _system(self, system: Term, task: _Task) -> Asking[_Task, Node, list[Node]]:
        variables = Variables([Node() for _ in system.args])
        for node, row in zip(variables.nodes, system.args, strict=True):
            node.links.append((yield task._replace(term=row, variables=variables)))
        return variables.nodes

    def _automaton(self, system: Term, task: _Task) -> Asking[_Task, Node, list[Node]]:
        """Each edge has letters of its own, so that its choices are final."""
        graph, labels = graph_of(system)
        states = [Node() for _ in graph.rows]
        for at, row in enumerate(graph.rows):
            for number, target in row:
                label, after, owner = labels[number], states[target], object()
                if not _ends_with_a_move(label):  # then reaching the target is a move of its own
                    after = Node(edge=Edge(None, (owner, None), self._source(task).definition, after))
                entry = after if label is ONE else (yield _Task(label, after, task.definition, owner, None))
                if entry.fork and _is_step(label):
                    entry.fork.is_step = True
                states[at].links.append(entry)
            if at in graph.finals:
                states[at].links.append(task.after)
        if task.term is self._whole_term():
            self._thread.automaton = name_of_system(system)
            self._thread.states = {name: states[at] for name, at in numbering(system).items()}
        return states

    def _whole_term(self) -> Term:
        term = self._thread.term
        return self._substitutions.carried_out(term) if term.op == Op.SUBST else term

    def _composed(self, composed: Composed, task: _Task) -> Node:
        scope = Scope(self._thread.scope, composed.shown, {})
        tables = [table_of(name, term, scope, self._with_steps) for name, term in composed.resources]
        for table in tables:
            for action in table.actions:
                scope.tables.setdefault(action, []).append(table)
        branches = self._branches(composed.threads, task, scope)
        return Node(fork=Fork(branches, tables, task.after, is_composed=True))

    def _branches(
        self, parts: Sequence[tuple[str | None, Term]], task: _Task, scope: Scope | None
    ) -> list[Thread]:
        branches = []
        for title, part in parts:
            for term, definition in self._flattened(part, task.definition):
                source = self._source(task._replace(definition=definition))
                branches.append(Thread(term, title if term is part else None, source, scope))
                self._pending.append((branches[-1], definition))
        return branches

    def _flattened(self, whole: Term, outer: int | None) -> Iterator[tuple[Term, int | None]]:
        """The operands of directly nested `||`, each with its innermost definition."""
        pending = [(whole, outer)]
        while pending:
            self._grow(1)
            term, definition = pending.pop()
            definition = self._defined.get(term, definition)
            done = self._substitutions.carried_out(term) if term.op == Op.SUBST else term
            if done.op in (Op.PAR, Op.PPOWER):
                pending += [(arg, definition) for arg in reversed(self._operands(done))]
            else:
                yield term, definition
