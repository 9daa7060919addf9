"""What each thread waits for in a state, and why it cannot have it."""

from collections import defaultdict

from cka.programs.explore.explain.replay import action_text
from cka.programs.explore.explain.run_table import Places, mention, move_text
from cka.programs.model.commands import Receive, Send
from cka.programs.model.program import IDLE, Move, Party, Program, State
from cka.programs.model.runs import Run
from cka.programs.semantics.commands import Disabled
from cka.programs.semantics.counterexamples import idle_threads, states_of
from cka.programs.semantics.evaluation import channel_named
from cka.programs.semantics.moves import enabled_threads, is_at, is_enabled, results, threads_of

_MOST_OPTIONS = 8  # of one thread
_MOST_THREADS = 40


def _mentions(program: Program) -> list[str]:
    return [mention(slot.name) for slot in program.slots]


def waiting_lines(program: Program, state: State, places: Places) -> list[str]:
    names, options = _mentions(program), _options(program, state, places)
    running = [slot for slot in threads_of(program) if slot == 0 or state[slot] != IDLE or slot in options]
    forking = {above for slot in running for above in program.ancestors(slot) if above != slot}
    reports = []
    for slot in running:
        may_end, own = state[slot] in program.slots[slot].finals, options.get(slot, [])
        if own:
            reports.append(_alternatives(f"{names[slot]} may stop, or" if may_end else names[slot], own))
        elif slot not in forking:
            status = "has finished" if may_end else "is stuck: it can neither move nor end"
            reports.append([f"  {names[slot]} {status}"])
    lines = _joined(reports)
    if all(state[slot] in program.slots[slot].finals for slot in running):
        for slot, edges in program.resources:
            if state[slot] not in program.slots[slot].finals:
                wanted = " or ".join(" || ".join(step) for step in sorted(edges[state[slot]]) if step)
                lines.append(
                    f"  {names[slot]} cannot end here" + (f": it waits for {wanted}" if wanted else "")
                )
    return lines


def held_up_lines(program: Program, run: Run, loop: int, places: Places) -> list[str]:
    """For each thread that never moves in the loop, the first point in it at which the thread has to wait."""
    names = _mentions(program)
    idle, reports = idle_threads(program, run, loop), []
    for count, state in enumerate(states_of(run)[loop:-1], loop):
        if idle and (held_up := idle - enabled_threads(program, state)):
            idle -= held_up
            options = _options(program, state, places)
            reports += [
                _alternatives(f"before move {count + 1}, {names[slot]}", options[slot])
                for slot in sorted(held_up & options.keys())
            ]
    return _joined(reports)


def _alternatives(subject: str, options: list[str]) -> list[str]:
    more = [f"... {len(options) - _MOST_OPTIONS:,} more"] if options[_MOST_OPTIONS:] else []
    return [f"  {subject} {options[0]}", *(f"    or {each}" for each in options[1:_MOST_OPTIONS] + more)]


def _joined(reports: list[list[str]]) -> list[str]:
    more = [f"  ... {len(reports) - _MOST_THREADS:,} more threads"] if reports[_MOST_THREADS:] else []
    return [line for report in reports[:_MOST_THREADS] for line in report] + more


def _options(program: Program, state: State, places: Places) -> dict[int, list[str]]:
    """By thread, a phrase for each command or action at which it stands."""
    names = _mentions(program)
    reasons: defaultdict[Party, list[str]] = defaultdict(list)
    enabled = set()
    for move in program.moves:
        if not is_at(state, move):
            continue
        can_go = is_enabled(program, state, move)
        for party in move.parties:
            own = reasons[party]
            if can_go:
                enabled.add(party)
            else:
                partners = [f"with {names[each.thread]}, " for each in move.parties if each is not party]
                own.append("".join(partners) + _why_disabled(program, state, move))
    for half in program.rendezvous:
        if is_at(state, half) and half.parties[0] not in reasons:
            reasons[half.parties[0]].append(_no_partner(program, half.parties[0]))
    options = defaultdict(list)
    for party, why in reasons.items():
        what = f"{move_text(action_text(party))} ({places.phrase(party.place)})"
        options[party.thread].append(
            f"can do {what}" if party in enabled else f"waits at {what}: {'; '.join(dict.fromkeys(why))}"
        )
    return options


def _why_disabled(program: Program, state: State, move: Move) -> str:
    reasons = (each.reason for each in results(program, state, [move]) if isinstance(each, Disabled))
    first = next(reasons)
    return first if next(reasons, None) is None else f"no choice of `any` will do; for one, {first}"


def _no_partner(program: Program, party: Party) -> str:
    effects = [item.effect for item in party.command.items] if party.command else []
    half = next(
        effect
        for effect in effects
        if isinstance(effect, Send | Receive) and not channel_named(program, effect.channel).capacity
    )
    return (
        f"no other thread is ready to {'receive' if isinstance(half, Send) else 'send'} on `{half.channel}`"
    )
