"""The paper's (m, s) decomposition: a fixed-point value as the mean of phases +1 and -1."""

from qci_taylor.blocks.arithmetic import less_than
from qci_taylor.blocks.block import Block
from qci_taylor.blocks.builder import Builder
from qci_taylor.blocks.logic import negate_if, when

COMPARATOR = "qt_comparator"
"""The name by which the gate engine knows the block."""


def comparator(bits: int, controlled: bool) -> Block:
    """The phase (-1)^sign where m < magnitude, and (-1)^s elsewhere.

    Its mean over uniform m and s is (-1)^sign magnitude / 2^bits. It takes `bits` ANDs, and one
    Toffoli more under a control.
    """
    c = Builder({"control": int(controlled), "magnitude": bits, "sign": 1, "m": bits, "s": 1})
    control, (sign,), (s,) = c.optional("control"), c["sign"], c["s"]
    c.cz(control, s)
    with c.scope():
        with c.temporarily():
            less = less_than(c, c["m"], c["magnitude"])
            c.cx(s, sign)
        negate_if(c, when(control, less, sign))
    return c.block(COMPARATOR.removeprefix("qt_"), label="m < |v|", self_inverse=True)
