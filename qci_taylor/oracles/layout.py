"""How a determinant is held in qubits."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]


def code_width(count: int) -> int:
    """The qubits that tell `count` things apart; at least one."""
    return max(1, (count - 1).bit_length())


@dataclass(frozen=True)
class Layout:
    """The register `system`: a list for spin up, a list for spin down, then a side qubit if any.

    Each list holds the codes of the occupied orbitals, or of the empty ones, in ascending order of
    code, in fields of `width` qubits. A determinant is given as its ascending spin-up orbitals and
    then its ascending spin-down orbitals, with the sign that it has in a PySCF CI vector.

    Attributes:
        electrons: The numbers of spin-up and spin-down electrons.
        codes: `codes[spin][orbital]` is the number that stands for that spin-orbital.
        width: The qubits in a field.
        holes: Whether the empty orbitals are listed.
        doubled: Whether the paper's left/right qubit follows, in the state |+>.
    """

    electrons: tuple[int, int]
    codes: tuple[tuple[int, ...], tuple[int, ...]]
    width: int
    holes: bool = False
    doubled: bool = False

    @property
    def orbitals(self) -> int:
        """The number of spatial orbitals."""
        return len(self.codes[0])

    @property
    def lengths(self) -> tuple[int, int]:
        """The lengths of the two lists."""
        up, down = self.electrons
        return (self.orbitals - up, self.orbitals - down) if self.holes else (up, down)

    @property
    def qubits(self) -> int:
        """The size of the register."""
        return sum(self.lengths) * self.width + self.doubled

    def fields(self, system: list[int]) -> list[list[int]]:
        """The register's qubits, field by field."""
        return [system[k * self.width : (k + 1) * self.width] for k in range(sum(self.lengths))]

    def encode(self, determinants: Ints) -> tuple[NDArray[np.uint8], Ints]:
        """The bits of the lists, a row for each determinant, and the sign that each then has."""
        fields, parity = [], np.zeros(len(determinants), np.int64)
        for spin, listed in enumerate(np.hsplit(determinants, [self.electrons[0]])):
            if self.holes:
                listed = self._complement(listed)
                parity += listed.sum(axis=1)
            codes = np.array(self.codes[spin], np.int64)[listed]
            parity += np.triu(codes[:, :, None] > codes[:, None, :]).sum(axis=(1, 2))
            fields.append(np.sort(codes, axis=1))
        bits = np.hstack(fields)[:, :, None] >> np.arange(self.width) & 1
        return bits.reshape(len(determinants), -1).astype(np.uint8), 1 - 2 * (parity & 1)

    def decode(self, bits: NDArray[np.uint8]) -> tuple[Ints, NDArray[np.bool_]]:
        """The determinants that valid rows of bits stand for, and which rows are valid."""
        valid, lists = np.ones(len(bits), bool), []
        for spin, codes in enumerate(np.hsplit(self._values(bits), [self.lengths[0]])):
            orbital = np.full(1 << self.width, -1)
            orbital[list(self.codes[spin])] = np.arange(self.orbitals)
            lists.append(np.sort(orbital[codes], axis=1))
            valid &= (lists[-1] >= 0).all(axis=1) & (np.diff(codes, axis=1) > 0).all(axis=1)
        kept = [listed[valid] for listed in lists]
        return np.hstack([self._complement(k) for k in kept] if self.holes else kept), valid

    def allows(self, bits: NDArray[np.uint8]) -> NDArray[np.bool_]:
        """Which rows SELECT(H) may produce. The paper's list may hold any mixture of spins."""
        if not self.doubled:
            return self.decode(bits)[1]
        values = self._values(bits)
        ascending = (np.diff(values, axis=1) > 0).all(axis=1)
        return np.asarray(ascending & np.isin(values, self.codes).all(axis=1))

    def _values(self, bits: NDArray[np.uint8]) -> Ints:
        count = sum(self.lengths)
        fields = bits[:, : count * self.width].reshape(len(bits), count, self.width)
        return np.asarray(fields @ (1 << np.arange(self.width)), np.int64)

    def _complement(self, listed: Ints) -> Ints:
        absent = np.ones((len(listed), self.orbitals), bool)
        np.put_along_axis(absent, listed, False, axis=1)
        return np.nonzero(absent)[1].reshape(len(listed), self.orbitals - listed.shape[1])
