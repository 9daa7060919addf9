"""Runs the benchmarks named on the command line, or all of them. Exits 1 if a target is missed."""

import importlib
import os
import sys
import tempfile
from pathlib import Path

import harness

if __name__ == "__main__":
    sys.path.append(str(harness.ROOT / "tests"))  # for its generators of random terms
    known = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    if unknown := set(sys.argv[1:]) - set(known):
        sys.exit(f"no benchmark {', '.join(unknown)}; there are {', '.join(known)}")
    for name in sys.argv[1:] or known:
        module = importlib.import_module(f"bench_{name}")
        print(f"{name}: {module.__doc__.splitlines()[0]}", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            module.main()
            os.chdir(harness.ROOT)
    sys.exit(f"missed: {'; '.join(harness.missed)}" if harness.missed else 0)
