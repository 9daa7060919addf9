"""Reads and changes the cells of a packed state, in IR.

A rule's copy of the state is the original in memory, together with the words that the rule has changed, in registers.
Only a variable index into an array of several words needs the copy in memory. Callers check indices and values first.
"""

from itertools import groupby

from cka_encodings.compiled.codegen_ir import Value, Writer, bounded
from cka_encodings.compiled.codegen_layout import WORD, Field, Layout
from cka_encodings.intervals import hull
from cka_encodings.systems import Cell

_ALL_BITS = (1 << WORD) - 1
_MOST_WORDS_COPIED_SINGLY = 2
DECLARATIONS = "declare void @llvm.memcpy.p0.p0.i64(ptr, ptr, i64, i1)"


def scratch_name(depth: int) -> str:
    """Room for one state. A function has one for each depth of `Choose`."""
    return f"%scratch{depth}"


class PackedState:
    """Code that uses one must run in a straight line, since it reuses what it has loaded."""

    def __init__(self, writer: Writer, cells: tuple[Cell, ...], layout: Layout) -> None:
        self.cells = cells
        self._writer = writer
        self._layout = layout
        self._memory = "%state"
        self._depth = 0
        self._words: dict[int, str] = {}
        self._changed: set[int] = set()  # the words that are newer than the memory

    def enter_loop(self) -> None:
        """Each round starts from the state as it is now, so from here on its memory is only read."""
        self._depth += 1

    def load(self, cell: int) -> Value:
        field = self._layout.fields[cell]
        return self._value(self._bits(field), field, range(cell, cell + 1))

    def store(self, cell: int, value: Value) -> None:
        field = self._layout.fields[cell]
        self._set_bits(field, self._encoded(value, field))

    def load_at(self, base: int, index: Value) -> Value:
        reach = range(base + index.low, base + index.high + 1)
        first, last = self._layout.fields[reach[0]], self._layout.fields[reach[-1]]
        if first == last:
            return self.load(reach[0])
        if first.word == last.word:
            word, shift = self._word(first.word), self._shift_in_word(first, index)
        else:
            if any(first.word <= changed <= last.word for changed in self._changed):
                self.move_to_scratch()
            position, shift = self._position(first, index)
            word = self._writer.load(self._memory, position)
        return self._value(self._extract(word, shift, first.width), first, reach)

    def store_at(self, base: int, index: Value, value: Value) -> None:
        writer = self._writer
        first, last = self._layout.fields[base + index.low], self._layout.fields[base + index.high]
        bits = self._encoded(value, first)
        if first == last:
            self._set_bits(first, bits)
        elif first.word == last.word:
            shift = self._shift_in_word(first, index)
            self._set_word(first.word, self._insert(self._word(first.word), shift, first.width, bits))
        else:
            self.move_to_scratch()
            position, shift = self._position(first, index)
            word = self._insert(writer.load(self._memory, position), shift, first.width, bits)
            writer.store(word, self._memory, position)
            self._words = {
                number: text for number, text in self._words.items() if not first.word <= number <= last.word
            }

    def move_down(self, cells: range, by: int) -> None:
        """Gives each of these cells of an array the value `by` further on, a run of neighbours at a time."""
        fields = self._layout.fields
        for _, neighbours in groupby(cells, lambda cell: (fields[cell].word, fields[cell + by].word)):
            run = list(neighbours)
            width = len(run) * fields[run[0]].width
            self._set_bits(
                fields[run[0]]._replace(width=width), self._bits(fields[run[0] + by]._replace(width=width))
            )

    def copy_to(self, target: str) -> None:
        writer, words = self._writer, self._layout.words
        if target == self._memory:
            singly = sorted(self._changed)
        elif words <= _MOST_WORDS_COPIED_SINGLY:
            singly = list(range(words))
        else:
            writer.write(
                f"call void @llvm.memcpy.p0.p0.i64(ptr {target}, ptr {self._memory}, i64 {8 * words}, i1 0)"
            )
            singly = sorted(self._changed)
        for word in singly:
            writer.store(self._word(word), target, word)

    def move_to_scratch(self) -> str:
        """Moves the state to scratch memory, which it may then change, and gives the address."""
        self.copy_to(scratch_name(self._depth))
        self._memory = scratch_name(self._depth)
        self._changed.clear()
        return self._memory

    def _word(self, word: int) -> str:
        if word not in self._words:
            self._words[word] = self._writer.load(self._memory, word)
        return self._words[word]

    def _set_word(self, word: int, text: str) -> None:
        self._words[word] = text
        self._changed.add(word)

    def _bits(self, field: Field) -> str | int:
        return self._extract(self._word(field.word), field.shift, field.width) if field.width else 0

    def _set_bits(self, field: Field, bits: str | int) -> None:
        if field.width:
            self._set_word(field.word, self._insert(self._word(field.word), field.shift, field.width, bits))

    def _value(self, bits: str | int, field: Field, cells: range) -> Value:
        return bounded(
            self._writer.binary("add", bits, field.bias), hull(*self.cells[cells.start : cells.stop])
        )

    def _encoded(self, value: Value, field: Field) -> str | int:
        return (
            value.low - field.bias
            if value.low == value.high
            else self._writer.binary("sub", value.text, field.bias)
        )

    def _extract(self, word: str, shift: str | int, width: int) -> str:
        return self._writer.binary("and", self._writer.binary("lshr", word, shift), (1 << width) - 1)

    def _insert(self, word: str, shift: str | int, width: int, bits: str | int) -> str:
        writer = self._writer
        mask = self._shifted((1 << width) - 1, shift)
        others = mask ^ _ALL_BITS if isinstance(mask, int) else writer.binary("xor", mask, -1)
        return writer.binary("or", writer.binary("and", word, others), self._shifted(bits, shift))

    def _shifted(self, bits: str | int, shift: str | int) -> str | int:
        if isinstance(bits, int) and isinstance(shift, int):
            return bits << shift
        return self._writer.binary("shl", bits, shift)

    def _shift_in_word(self, first: Field, index: Value) -> str:
        """`first` is the cell at the lowest value of the index."""
        scaled = self._writer.binary("mul", index.text, first.width)
        return self._writer.binary("add", scaled, first.shift - index.low * first.width)

    def _position(self, first: Field, index: Value) -> tuple[str, str]:
        """The word and the shift of a cell in an array of several words."""
        writer, per_word = self._writer, WORD // first.width
        slot = writer.binary("add", index.text, first.shift // first.width - index.low)
        word = writer.binary("add", writer.binary("udiv", slot, per_word), first.word)
        return word, writer.binary("mul", writer.binary("urem", slot, per_word), first.width)
