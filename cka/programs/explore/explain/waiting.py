"""What each thread waits for in a state, and why it cannot have it."""

from collections import defaultdict

from cka.programs.explore.explain.replay import action_text, thread_names
from cka.programs.explore.explain.run_table import Places
from cka.programs.model.commands import Receive, Send
from cka.programs.model.program import IDLE, Move, Party, Program, State
from cka.programs.semantics.commands import Disabled
from cka.programs.semantics.evaluation import channel_named
from cka.programs.semantics.moves import is_at, is_enabled, results, threads_of

_MOST_OPTIONS = 8  # of one thread
_MOST_THREADS = 40


def waiting_lines(program: Program, state: State, places: Places) -> list[str]:
    names, options = thread_names(program), _options(program, state, places)
    running = [slot for slot in threads_of(program) if slot == 0 or state[slot] != IDLE or slot in options]
    forking = {above for slot in running for above in program.ancestors(slot) if above != slot}
    reports = []
    for slot in running:
        may_end, own = state[slot] in program.slots[slot].finals, options.get(slot, [])
        if len(own) > _MOST_OPTIONS:
            own[_MOST_OPTIONS:] = [f"... {len(own) - _MOST_OPTIONS:,} more"]
        if own:
            first, *rest = own
            lines = [f"  {names[slot]} {'may stop, or ' if may_end else ''}{first}"]
            reports.append(lines + [f"    or {each}" for each in rest])
        elif slot not in forking:
            status = "has finished" if may_end else "is stuck: it can neither move nor end"
            reports.append([f"  {names[slot]} {status}"])
    if len(reports) > _MOST_THREADS:
        reports[_MOST_THREADS:] = [[f"  ... {len(reports) - _MOST_THREADS:,} more threads"]]
    lines = [line for report in reports for line in report]
    if all(state[slot] in program.slots[slot].finals for slot in running):
        for slot, edges in program.resources:
            if state[slot] not in program.slots[slot].finals:
                wanted = " or ".join(" || ".join(step) for step in sorted(edges[state[slot]]) if step)
                lines.append(
                    f"  {names[slot]} cannot end here" + (f": it waits for {wanted}" if wanted else "")
                )
    return lines


def _options(program: Program, state: State, places: Places) -> dict[int, list[str]]:
    """By thread, a phrase for each command or action at which it stands."""
    names = thread_names(program)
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
        move_text = f"{action_text(party)} ({places.phrase(party.place)})"
        options[party.thread].append(
            f"can do {move_text}"
            if party in enabled
            else f"waits at {move_text}: {'; '.join(dict.fromkeys(why))}"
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
