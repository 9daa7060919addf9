"""Choices of one rule that lead to the same state are one transition, so `expand` drops the later ones."""

from collections.abc import Sequence

from cka_encodings.systems import Choose, Constant, Load, Local, Shift, Statement, Store

# Each target is compared with all the earlier ones.
MOST_CHOICES_COMPARED = 1 << 16


def choices_may_coincide(statements: Sequence[Statement]) -> bool:
    """They cannot if each chosen value is at once stored in a cell that does not depend on it, and stays there."""
    for position, statement in enumerate(statements):
        if isinstance(statement, Choose):
            match statements[position + 1 :]:
                case [
                    Store(Load(base, None | Constant() | Load(_, None), length), Local(statement.local)),
                    *later,
                ]:
                    if any(_may_change(each, base, length) for each in later):
                        return True
                case _:
                    return True
    return False


def _may_change(statement: Statement, first: int, count: int) -> bool:
    match statement:
        case Store(Load(base, _, length)) | Shift(base, length):
            return base < first + count and first < base + length
        case _:
            return False


def definition_of_is_among(words: int) -> str:
    """A function that says whether a state equals one of the targets from `%first` to before `%end`."""
    return f"""
define internal i1 @is_among(ptr %state, ptr %targets, i64 %first, i64 %end) nounwind {{
entry:
  br label %rows
rows:
  %row = phi i64 [%first, %entry], [%next_row, %words]
  %next_row = add i64 %row, 1
  %no_more_rows = icmp eq i64 %row, %end
  br i1 %no_more_rows, label %absent, label %words
words:
  %word = phi i64 [0, %rows], [%next_word, %equal]
  %here = getelementptr i64, ptr %state, i64 %word
  %there = getelementptr [{words} x i64], ptr %targets, i64 %row, i64 %word
  %ours = load i64, ptr %here
  %theirs = load i64, ptr %there
  %same = icmp eq i64 %ours, %theirs
  br i1 %same, label %equal, label %rows
equal:
  %next_word = add i64 %word, 1
  %no_more_words = icmp eq i64 %next_word, {words}
  br i1 %no_more_words, label %present, label %words
present:
  ret i1 true
absent:
  ret i1 false
}}"""
