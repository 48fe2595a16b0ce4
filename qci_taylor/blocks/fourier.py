"""The inverse quantum Fourier transform."""

import math

from qci_taylor.blocks.block import Block
from qci_taylor.blocks.builder import Builder


def inverse_fourier(bits: int) -> Block:
    """Read y from a register whose qubit k has the phase 2 pi y / 2^(k + 1). It needs no swaps."""
    c = Builder({"estimate": bits})
    turns = [_controlled_phase(-math.pi / 2**distance) for distance in range(1, bits)]
    for k in c["estimate"]:
        for j in range(k):
            c.call(turns[k - j - 1], pair=[j, k])
        c.h(k)
    return c.block("inverse_fourier", label="QFT†", part="Fourier transform")


def _controlled_phase(angle: float) -> Block:
    c = Builder({"pair": 2})
    c.rotate("p", angle / 2, 0)
    for half in (angle / 2, -angle / 2):
        c.rotate("p", half, 1)
        c.cx(0, 1)
    return c.block("controlled_phase", label=f"CP({angle:.2g})")
