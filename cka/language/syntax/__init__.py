"""The syntax tree: a file as it is written, with no name resolved. Every node has its span of the text."""

from cka.language.syntax.claims import *
from cka.language.syntax.commands import *
from cka.language.syntax.declarations import *
from cka.language.syntax.nodes import *
from cka.language.syntax.terms import *
