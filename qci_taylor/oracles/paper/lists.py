"""Arithmetic on a list of orbitals: check it, shift and sort it, and search it for candidates.

A list here has fields of `Shape.wide` qubits. Sums are taken modulo 2^wide, where an orbital
shifted off either end of the range reads as N or more. Each block takes O(eta log N) gates.
"""

from itertools import pairwise

from qci_taylor.blocks.arithmetic import add, flip_if_less
from qci_taylor.blocks.block import Block
from qci_taylor.blocks.builder import Builder
from qci_taylor.blocks.logic import flip_if, swap, when, xor_into
from qci_taylor.oracles.paper.registers import Shape, constant, xor_marked


def check_block(shape: Shape) -> Block:
    """|orbitals>|valid> -> NOT on `valid` if the list is strictly ascending and below N."""
    c = Builder({"orbitals": shape.electrons * shape.wide, "valid": 1})
    with c.scope():
        with c.temporarily():
            end = constant(c, shape.spin_orbitals, shape.wide)
            ordered = c.work(shape.electrons)
            pairs = pairwise([*shape.fields(c["orbitals"], shape.wide), end])
            for (low, high), target in zip(pairs, ordered, strict=True):
                flip_if_less(c, low, high, target)
        flip_if(c, when(*ordered), c["valid"][0])
    return c.block("paper_check_list", label="is a list", self_inverse=True)


def shift_block(shape: Shape) -> Block:
    """Add `shift` to the marked orbital, if there is one, and sort. The mark travels with it.

    One pass up and one pass down sort a list with a single orbital out of place. The zeroed
    register `swaps` records the exchanges.
    """
    passes = [*range(shape.electrons - 1), *reversed(range(shape.electrons - 2))]
    c = Builder(
        {
            "orbitals": shape.electrons * shape.wide,
            "marks": shape.electrons,
            "shift": shape.wide,
            "swaps": len(passes),
        }
    )
    fields, marks = shape.fields(c["orbitals"], shape.wide), c["marks"]
    for field, mark in zip(fields, marks, strict=True):
        with c.scope():
            with c.temporarily():
                addend = [c.conjoin(mark, bit) for bit in c["shift"]]
            add(c, addend, field)
    for k, swapped in zip(passes, c["swaps"], strict=True):
        flip_if_less(c, fields[k + 1], fields[k], swapped)
        swap(c, [*fields[k], marks[k]], [*fields[k + 1], marks[k + 1]], swapped)
    return c.block("paper_shift", label="shift, sort")


def find_block(shape: Shape) -> Block:
    """FindAlphas (a = 0, shift -p) and FindBetas (a = 1, shift p): NOT on `passes` at each find.

    `position` is l in one-hot form. A shifted orbital is in range, is unoccupied and sorts to
    position l exactly if it lies strictly between the two orbitals that would flank it there, so
    the loop tests that and needs no sort. Those two are at l and l + 1 for an orbital before l, at
    l - 1 and l + 1 for the orbital at l, and at l - 1 and l for an orbital after it.

    If no position is marked, both are zero. Their spacing then wraps around to more than any in
    the list, and nothing passes.
    """
    size, wide = shape.electrons, shape.wide
    c = Builder({"orbitals": size * wide, "position": size, "shift": wide, "a": 1, "passes": size})
    candidate, position = _candidate_block(wide), c["position"]
    with c.scope():
        with c.temporarily():
            start, end = constant(c, -1, wide), constant(c, shape.spin_orbitals, wide)
        padded = [start, *shape.fields(c["orbitals"], wide), end]
        lower, upper = c.work(wide), c.work(wide)
        xor_marked(c, padded[1:-1], position, lower)
        xor_marked(c, padded[2:], position, upper)
        for k, (here, passes) in enumerate(zip(position, c["passes"], strict=True)):
            before, orbital, after = padded[k : k + 3]
            _replace(c, lower, orbital, before, here)
            c.call(
                candidate,
                before=before,
                orbital=orbital,
                after=after,
                lower=lower,
                upper=upper,
                passes=[passes],
            )
            _replace(c, upper, after, orbital, here)
        xor_marked(c, padded[:-2], position, lower)
        xor_marked(c, padded[1:-1], position, upper)
    return c.block("paper_find", label="FindAlphas/Betas", self_inverse=True)


def _replace(c: Builder, target: list[int], old: list[int], new: list[int], control: int) -> None:
    xor_into(c, old, new)
    xor_into(c, new, target, control)
    xor_into(c, old, new)


def _candidate_block(wide: int) -> Block:
    """NOT on `passes` if lower < orbital + shift < upper and the spacing condition holds.

    The condition is after - before >= upper - lower for a = 0, and the same with > for a = 1.
    """
    numbers = ("before", "orbital", "after", "lower", "upper", "shift")
    c = Builder({**dict.fromkeys(numbers, wide), "a": 1, "passes": 1})
    before, orbital, after, lower, upper, shift = (c[name] for name in numbers)
    with c.scope():
        with c.temporarily():
            # Adding a complement subtracts the number and one more.
            c.x(*lower, *before, *c["a"])
            add(c, shift, orbital)
            add(c, lower, orbital)
            add(c, lower, upper)
            add(c, before, after, c["a"][0])
            (between,) = c.work(1)
            flip_if_less(c, orbital, upper, between)
        flip_if_less(c, upper, after, c["passes"][0], when(between))
    return c.block("paper_candidate", label="candidate", self_inverse=True)
