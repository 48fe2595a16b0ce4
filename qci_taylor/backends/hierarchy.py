"""Walks through a circuit's nested definitions."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from qiskit import QuantumCircuit
from qiskit.circuit import ForLoopOp, Gate

from qci_taylor.blocks.block import Block, Step, circuit_of, read
from qci_taylor.blocks.builder import AND
from qci_taylor.errors import InputError

MOST_UNROLLED_GATES = 3_000_000


@dataclass(frozen=True)
class Tally:
    """What a circuit holds when unrolled.

    Attributes:
        gates: The number of each standard gate, by (part, name). The part is "" outside any.
        marks: The same for the marks "undone" (an AND that is undone), "rotation" (by an angle
            that is not a multiple of pi/4) and "eighth" (by an odd multiple).
        depth: A bound on the depth, in which each block occupies all its qubits throughout.
    """

    gates: Counter[tuple[str, str]]
    marks: Counter[tuple[str, str]]
    depth: int


class Tallier:
    """Tallies each distinct block once, and multiplies."""

    def __init__(self, depth_of: Callable[[str], int] = lambda _: 1) -> None:
        self._depth_of = depth_of
        self._known: dict[Block, Tally] = {}

    def block(self, block: Block) -> Tally:
        """The tally of a block, booked under its part if it has one."""
        if block not in self._known:
            tally = self.circuit(block.definition)
            if block == AND.inverse():
                tally.marks["", "undone"] += 1
            if block.part is not None:
                gates, marks = (_booked(c, block.part) for c in (tally.gates, tally.marks))
                tally = Tally(gates, marks, tally.depth)
            self._known[block] = tally
        return self._known[block]

    def circuit(self, circuit: QuantumCircuit) -> Tally:
        """The tally of a circuit. The bodies of loops count as often as they run."""
        uses: dict[str | Block, int] = {}
        depths: dict[str | Block, int] = {}
        marks: Counter[tuple[str, str]] = Counter()
        inner: list[tuple[Tally, int]] = []
        levels = [0] * circuit.num_qubits
        for position, (gate, qubits, angle) in enumerate(read(circuit)):
            if gate in ("for_loop", "if_else"):
                operation = circuit.data[position].operation
                times = len(operation.params[0]) if isinstance(operation, ForLoopOp) else 1
                inner.append((self.circuit(operation.blocks[0]), times))
                levels = [max(levels) + times * inner[-1][0].depth] * len(levels)
                continue
            if gate not in uses:
                uses[gate] = 0
                depths[gate] = (
                    self._depth_of(gate) if isinstance(gate, str) else self.block(gate).depth
                )
            uses[gate] += 1
            level = max(map(levels.__getitem__, qubits)) + depths[gate]
            for qubit in qubits:
                levels[qubit] = level
            if angle and (mark := _mark(angle)):
                marks["", mark] += 1
        gates = Counter({("", gate): n for gate, n in uses.items() if isinstance(gate, str)})
        inner += [(self.block(gate), n) for gate, n in uses.items() if isinstance(gate, Block)]
        for tally, times in inner:
            gates.update({key: times * n for key, n in tally.gates.items()})
            marks.update({key: times * n for key, n in tally.marks.items()})
        return Tally(gates, marks, max(levels, default=0))


def _booked(counts: Counter[tuple[str, str]], part: str) -> Counter[tuple[str, str]]:
    booked: Counter[tuple[str, str]] = Counter()
    for (_, name), number in counts.items():
        booked[part, name] += number
    return booked


def _mark(angle: float) -> str | None:
    eighths = round(angle / (math.pi / 4))
    if not eighths or abs(angle - eighths * math.pi / 4) > 1e-14:
        return "rotation"
    return "eighth" if eighths % 2 else None


class Definitions(dict[Block, list[Step]]):
    """The steps of each block, read from its Qiskit definition when first needed."""

    def __missing__(self, block: Block) -> list[Step]:
        self[block] = list(read(block.definition))
        return self[block]

    def flatten(self, steps: Iterable[Step], wires: Sequence[int]) -> Iterator[Step]:
        """The standard gates within `steps`, on the qubits `wires`."""
        for gate, qubits, angle in steps:
            mapped = tuple(map(wires.__getitem__, qubits))
            if isinstance(gate, str):
                yield gate, mapped, angle
            else:
                yield from self.flatten(self[gate], mapped)

    def within(self, block: Block, leaves: Callable[[Block], bool]) -> list[Block]:
        """The distinct blocks within a block for which `leaves` holds, not looking inside them."""
        seen, found, queue = {block}, [], [block]
        while queue:
            current = queue.pop()
            if leaves(current):
                found.append(current)
                continue
            inner = dict.fromkeys(gate for gate, _, _ in self[current] if isinstance(gate, Block))
            queue += [gate for gate in inner if gate not in seen]
            seen.update(inner)
        return found


def wires_of(block: Block, registers: Mapping[str, list[int]]) -> tuple[int, ...]:
    """The qubits of a block in a circuit that has its registers."""
    named = (qubit for name in block.registers for qubit in registers[name])
    return (*named, *registers.get("work", [])[: block.work])


def check_unrollable(circuit: QuantumCircuit, queries: int, most: int, remedy: str) -> None:
    """Refuse a circuit of more than `most` standard gates."""
    size = Tallier().circuit(circuit).gates.total() if queries <= most else None
    if size is None or size > most:
        length = f"{queries:.3g} queries" if size is None else f"{size:.3g} gates"
        raise InputError(
            f"this circuit is too long to unroll ({length}; the limit is {most:,} gates): {remedy}"
        )


def unroll(circuit: QuantumCircuit) -> QuantumCircuit:
    """The same circuit in standard gates, with its loops written out."""
    flat, definitions = circuit.copy_empty_like(), Definitions()
    for instruction, step in zip(circuit.data, read(circuit), strict=True):
        operation = instruction.operation
        if isinstance(operation, ForLoopOp):
            body = unroll(operation.blocks[0])
            for _ in operation.params[0]:
                flat.compose(body, instruction.qubits, instruction.clbits, inplace=True)
        elif isinstance(operation, Gate):
            steps = definitions.flatten([step], range(flat.num_qubits))
            flat.compose(
                circuit_of({"q": flat.num_qubits}, steps, "flat"), inplace=True, copy=False
            )
        else:
            flat.append(instruction)
    return flat
