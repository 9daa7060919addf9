"""Refinement in every context: the case files, hard claims over four variables, and a proof in steps."""

from pathlib import Path

from harness import CASES, ROOT, cka, note, passing, target

SECONDS_EACH = 10
STUDY = ROOT / "proofs" / "studies" / "event_loop.cka"

# Loops on the right that reach every store only after thousands of moves, and threads that share all their variables.
FOUR_VARIABLES = """
var x: 0..7  var y: 0..7  var z: 0..7  var w: 0..7
let anything = [x := any; y := any; z := any; w := any]
let count = [x < 7; x := x + 1] + [x == 7; x := 0].([y < 7; y := y + 1]
  + [y == 7; y := 0].([z < 7; z := z + 1] + [z == 7; z := 0].[w := (w + 1) % 8]))
let mix = [x := (x * y + z + 1) % 8].[y := (y * z + w * 3) % 7].[z := (z * w + x) % 8].[w := (w * x + y + 5) % 8]
let mixed = [x := (x * y + z + 1) % 8; y := (y * z + w * 3) % 7; z := (z * w + x) % 8; w := (w * x + y + 5) % 8]
let one = [x := (x + y) % 8].[y < z].[z := (w * x) % 8].[w := y]
let two = [y := (z + 1) % 8].[x != w].[w := any].[x := z]
let three_{n} = [z := x ^ y].[w > n].[y := (y + w) % 8].[x := 7 - x]

theorem counting: anything* = count*
refute  counting_on: anything.[x := 1] <= count*.[w == 3]
theorem mixing: mixed* <= mix*
refute  mixing_all: anything <= mix*
theorem scheduled: one.two || three_2 <= one || two || three_2
refute  unscheduled: one || two || three_2 <= one.two || three_2
refute  stricter: one* || two* || three_2* <= one* || two* || three_3*
"""


def slowest(*files: Path) -> float:
    results = passing("check", "--no-cache", "--json", *files).json["results"]
    return max(result["seconds"] for result in results)


def main() -> None:
    files = [CASES / "variables" / f"{name}.cka" for name in ("transformations", "random_refinements")]
    target("the slowest claim of the case files", slowest(*files), "s", most=SECONDS_EACH)
    Path("four.cka").write_text(FOUR_VARIABLES)
    target("the slowest over four variables of 0..7", slowest(Path("four.cka")), "s", most=SECONDS_EACH)
    in_steps = passing("check", "--no-cache", STUDY).seconds
    whole = cka(
        "prove", "--load", STUDY, "event_loop_12 <= threads_12", "--timeout", round(10 * in_steps), "--json"
    )
    note(f"the event loop, in steps: {in_steps:.1f} s")
    note(f"as one claim: {whole.json['results'][0]['verdict']} after {whole.seconds:.0f} s")
