"""A strict reader of SMT-LIB: cvc5's strict mode, and the numbers of arguments that it lets pass."""

import re

import cvc5

_BINARY = {"concat", "bvsub", "bvsdiv", "bvsmod", "bvshl", "bvashr", "bvxor"}
_CHAINED = {"and", "or", "=>", "=", "distinct"}


def strict_answer(script):
    open_lists = [[]]
    for token in re.findall(r"[()]|[^\s()]+", script):
        if token == ")":
            head, *arguments = open_lists.pop() or [None]
            assert head not in _BINARY or len(arguments) == 2, head
            assert head not in _CHAINED or len(arguments) >= 2, head
        else:
            open_lists[-1].append(token)
            if token == "(":
                open_lists.append([])
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("strict-parsing", "true")
    solver.setOption("tlimit-per", "20000")
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "script")
    answers = []
    while not (command := parser.nextCommand()).isNull():
        answers.append(command.invoke(solver, parser.getSymbolManager()))
    return "".join(answers).strip()
