"""The named subcircuit from which every circuit is assembled, and the way to read one back."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import CircuitInstruction, Gate
from qiskit.circuit.library import get_standard_gate_name_mapping

Qubits: TypeAlias = Sequence[int]
"""Qubit indices. A number held in them has its least significant bit first."""

Step: TypeAlias = "tuple[str | Block, tuple[int, ...], float]"
"""A standard gate's name or a block, its qubits, and its angle (zero if it takes none)."""

ROTATIONS = frozenset({"ry", "rz", "p"})
_STANDARD = get_standard_gate_name_mapping()
_ADJOINT = {"s": "sdg", "sdg": "s"}


class Block(Gate):
    """An immutable gate with named registers and a lazy definition, built once and shared.

    The qubits are the registers in order, then `work` more that must start at zero and are
    returned to zero. Qiskit's copies of a block share one definition, so a hierarchy never
    unrolls by being copied.

    Attributes:
        registers: The size of each register.
        work: The number of work qubits.
        part: The heading under which a cost breakdown books the block, if it has one of its own.
        origin: The block of which this one is a copy, or itself. It is the block's identity.
    """

    def __init__(
        self,
        name: str,
        registers: Mapping[str, int],
        work: int,
        steps: Callable[[], Sequence[Step]],
        *,
        label: str | None = None,
        part: str | None = None,
        self_inverse: bool = False,
    ) -> None:
        """`steps` is called when the gates are first needed."""
        self.registers = {key: size for key, size in registers.items() if size}
        super().__init__(f"qt_{name}", sum(self.registers.values()) + work, [], label=label or name)
        self.work = work
        self.part = part
        self.origin = self
        self._steps = steps
        self._inverse: Block | None = self if self_inverse else None

    def qubits_of(self, register: str) -> range:
        """The positions of a register among the block's qubits; empty if it has no such one."""
        start = 0
        for key, size in self._sizes().items():
            if key == register:
                return range(start, start + size)
            start += size
        return range(0)

    def inverse(self, annotated: bool = False) -> Block:
        """The adjoint, built once."""
        origin = self.origin
        if origin._inverse is None:
            adjoint = Block(
                origin.name.removeprefix("qt_") + "_dg",
                origin.registers,
                origin.work,
                lambda: reverse(origin._steps()),
                label=f"{origin.label}†",
                part=origin.part,
            )
            origin._inverse, adjoint._inverse = adjoint, origin
        return origin._inverse

    def _sizes(self) -> dict[str, int]:
        return {**self.registers, "work": self.work} if self.work else self.registers

    def _define(self) -> None:
        if self.origin is self:
            self._definition = circuit_of(self._sizes(), self._steps(), self.name)
        else:
            self._definition = self.origin.definition

    def __deepcopy__(self, memo: Any = None) -> Block:
        return copy.copy(self)

    def __copy__(self) -> Block:
        twin = object.__new__(Block)
        twin.__dict__.update(self.__dict__)
        return twin

    def __getstate__(self) -> dict[str, Any]:
        steps = list(read(self.definition))
        return {**self.__dict__, "_steps": steps.copy, "_definition": None}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Block) and other.origin is self.origin

    def __hash__(self) -> int:
        return id(self.origin)


def reverse(steps: Sequence[Step]) -> list[Step]:
    """The steps that undo `steps`."""
    return [
        (_ADJOINT.get(gate, gate) if isinstance(gate, str) else gate.inverse(), qubits, -angle)
        for gate, qubits, angle in reversed(steps)
    ]


def circuit_of(registers: Mapping[str, int], steps: Iterable[Step], name: str) -> QuantumCircuit:
    """The Qiskit circuit that applies `steps` to registers of the given sizes."""
    sizes = [QuantumRegister(size, key) for key, size in registers.items() if size]
    circuit = QuantumCircuit(*sizes, name=name)
    bits = circuit.qubits
    made: dict[Step, CircuitInstruction] = {}
    for step in steps:
        instruction = made.get(step)
        if instruction is None:
            gate, qubits, angle = step
            operation = _STANDARD[gate] if isinstance(gate, str) else gate
            if operation.params:
                operation = operation.base_class(angle)
            instruction = CircuitInstruction(operation, tuple(bits[q] for q in qubits))
            if not angle:
                made[step] = instruction
        circuit._append(instruction)
    return circuit


def read(circuit: QuantumCircuit) -> Iterator[Step]:
    """The steps that a Qiskit circuit really holds. Every back end reads its gates this way."""
    index = {bit: position for position, bit in enumerate(circuit.qubits)}.__getitem__
    for instruction in circuit.data:
        qubits = tuple(map(index, instruction.qubits))
        name = instruction.name
        if name.startswith("qt_"):
            yield instruction.operation.origin, qubits, 0.0
        else:
            yield name, qubits, float(instruction.params[0]) if name in ROTATIONS else 0.0
