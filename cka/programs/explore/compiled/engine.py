"""Translates and compiles a program, searches it, and reads the result back."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from cka.kernel.axioms import Theory
from cka.programs.explore.engines import Coverage, Progress, Property, Unsupported
from cka.programs.explore.exhaustive.census import never_ran
from cka.programs.explore.exhaustive.engine import search_with_growing_starts
from cka.programs.explore.exhaustive.valuations import invariant_of
from cka.programs.explore.interpreter.stores import declared_starts
from cka.programs.explore.translation import counterexample, safety_system
from cka.programs.explore.translation.expressions import all_of, is_among
from cka.programs.model.claims import NeverBlocks, NeverDeadlocks, Satisfies
from cka.programs.model.commands import Command
from cka.programs.model.program import Program, State
from cka.programs.model.runs import Census, Counterexample
