"""Table lookup by unary iteration, which skips zeros and can trade qubits for Toffolis."""

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np

from qci_taylor.blocks.block import Block, Qubits, Step
from qci_taylor.blocks.builder import AND, Builder
from qci_taylor.blocks.logic import equals, flip_if, swap_up_to_phases, when


def iterate(
    c: Builder,
    address: Qubits,
    keys: Sequence[int],
    visit: Callable[[int, int | None], None],
    control: int | None = None,
    spare: int | None = None,
) -> None:
    """Call `visit(key, active)` for each of the ascending keys.

    The qubit `active` is one where the control is and the address equals the key; it is None if
    there is neither. A walk down the keys' trie takes one AND a node and one work qubit a level.
    With only `spare` work qubits (2 or more), the lowest levels are tested anew for each key.
    """

    def descend(level: int, start: int, stop: int, active: int | None, left: int) -> None:
        if level == 0:
            visit(keys[start], active)
            return
        if active is not None and level > left and left <= 2:
            for key in keys[start:stop]:
                with c.scope():
                    with c.temporarily():
                        (match,) = c.work(1)
                        flip_if(c, when(active) + equals(address[:level], key), match, left - 1)
                    visit(key, match)
            return
        bit = address[level - 1]
        middle = bisect_left(keys, (keys[start] >> level << 1 | 1) << level - 1, start, stop)
        if active is None:
            if start < middle:
                c.x(bit)
                descend(level - 1, start, middle, bit, left)
                c.x(bit)
            if middle < stop:
                descend(level - 1, middle, stop, bit, left)
            return
        zeros, ones = start < middle, middle < stop
        with c.scope():
            c.x(*[bit] * zeros)
            branch = c.conjoin(active, bit)
            c.x(*[bit] * (zeros and ones))
            if zeros:
                descend(level - 1, start, middle, branch, left - 1)
            if zeros and ones:
                c.cx(active, branch)
            if ones:
                descend(level - 1, middle, stop, branch, left - 1)
            c.gate(AND.inverse(), active, bit, branch)
            c.x(*[bit] * (not ones))

    if keys:
        descend(len(address), 0, len(keys), control, len(address) if spare is None else spare)


class Lookup:
    """|address>|0> -> |address>|table[address]>, where a missing entry is zero.

    With `swap_bits` = k this is select-swap lookup: 2^k words are read at once and the low k bits
    of the address swap the right one to the front. The other words are left as junk.

    Attributes:
        qubits: The size of the register that is written, junk included.
    """

    def __init__(
        self,
        name: str,
        table: Mapping[int, int],
        address_bits: int,
        width: int,
        *,
        swap_bits: int = 0,
        controlled: bool = False,
    ) -> None:
        """Entries may be negative; they are then written in two's complement."""
        self._table = table
        self._width = width
        self._swap_bits = swap_bits
        self.qubits = width << swap_bits
        levels = address_bits - swap_bits
        self._registers = {"control": int(controlled), "address": levels, "data": self.qubits}
        work = max(0, levels - (not controlled))
        self._select = Block(name, self._registers, work, self._steps, self_inverse=True)

    @cached_property
    def toffolis(self) -> int:
        """The Toffolis of one read, undoing an AND being free. It serves to choose `swap_bits`."""
        prefixes = np.fromiter(self._table, np.int64, len(self._table)) >> self._swap_bits
        nodes = 0
        for _ in range(self._select.work):
            prefixes = np.unique(prefixes >> 1)
            nodes += len(prefixes)
        return nodes + self.qubits - self._width

    def read(
        self, c: Builder, address: Qubits, data: Qubits, control: int | None = None
    ) -> list[int]:
        """Write into the zeroed `data` and return the qubits of the word.

        Without swap bits the word is XORed in, so `data` may hold anything. With them there
        are phases too, so the read must be undone by its inverse.
        """
        controls = [] if control is None else [control]
        c.call(self._select, control=controls, address=address[self._swap_bits :], data=data)
        for k in reversed(range(self._swap_bits)):
            half = self._width << k
            swap_up_to_phases(c, data[:half], data[half : 2 * half], address[k])
        return list(data[: self._width])

    def _steps(self) -> list[Step]:
        words: dict[int, int] = {}
        low, mask = (1 << self._swap_bits) - 1, (1 << self._width) - 1
        for address, value in self._table.items():
            if value:
                key = address >> self._swap_bits
                words[key] = words.get(key, 0) | (value & mask) << self._width * (address & low)
        c = Builder(self._registers)
        data = c["data"]

        def write(key: int, active: int | None) -> None:
            word = words[key]
            while word:
                lowest = word & -word
                c.cx(active, data[lowest.bit_length() - 1])
                word ^= lowest

        iterate(c, c["address"], sorted(words), write, c.optional("control"))
        return c.steps
