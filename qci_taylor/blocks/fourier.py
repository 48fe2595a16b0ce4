"""The inverse quantum Fourier transform."""

import math

from qci_taylor.blocks.block import Block
from qci_taylor.blocks.builder import Builder


def inverse_fourier(bits: int) -> Block:
    """Read y from a register whose qubit k has the phase 2 pi y / 2^(k + 1). It needs no swaps."""
    c = Builder({"estimate": bits})
    for k in c["estimate"]:
        for j in range(k):
            half = -math.pi / 2 ** (k - j + 1)
            c.rotate("p", half, j)
            c.rotate("p", half, k)
            c.cx(j, k)
            c.rotate("p", -half, k)
            c.cx(j, k)
        c.h(k)
    return c.block("inverse_fourier", label="QFT†", part="Fourier transform")
