"""The engine that compiles a program to machine code, and visits every state. Importing it loads LLVM and numpy."""

from cka.programs.explore.compiled.engine import search, take_census

__all__ = ["search", "take_census"]
