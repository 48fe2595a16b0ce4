"""Phase estimation, on the walk or on the controlled Taylor evolution."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from qiskit import ClassicalRegister, QuantumCircuit

from qci_taylor.blocks.block import Block
from qci_taylor.blocks.builder import Builder
from qci_taylor.blocks.fourier import inverse_fourier
from qci_taylor.blocks.repeat import Powers
from qci_taylor.chemistry.integrals import Floats
from qci_taylor.chemistry.problem import Problem
from qci_taylor.errors import InputError
from qci_taylor.evolution.compiled import Compiled
from qci_taylor.evolution.driver import oracle_registers, reflection, spare_qubits
from qci_taylor.evolution.encode import encode
from qci_taylor.evolution.initial import Determinant, occupied_orbitals, prepare_determinant
from qci_taylor.evolution.options import Construction, number
from qci_taylor.evolution.qubitization import walk
from qci_taylor.evolution.taylor import taylor
from qci_taylor.oracles.encoding import BlockEncoding

_HAMILTONIAN_SHARE = 0.1
_SCALED_STEP = 3.0
"""lambda t of the shortest Taylor evolution. Below pi, no two energies share a phase."""
TAYLOR_ERROR = 1e-3
"""The distance of all the Taylor evolutions together from exact ones."""


@dataclass(frozen=True, eq=False, repr=False)
class PhaseEstimation(Compiled):
    """A compiled measurement of the energy. Make one with `compile_phase_estimation`.

    Attributes:
        bits: The size of the register `estimate`, which is measured into `outcome`.
        resolution: The most by which the energies of neighboring outcomes differ, in hartree.
        segment: The controlled Taylor segment, if that is what is repeated.
    """

    bits: int
    resolution: float
    segment: Block | None

    @property
    def circuit(self) -> QuantumCircuit:
        """The initial state, the estimation and its measurement, as a new QuantumCircuit."""
        c = Builder(self.body.registers)
        for block in filter(None, (self.initial, self.body)):
            c.call(block)
        circuit = c.circuit("phase_estimation")
        circuit.add_register(ClassicalRegister(self.bits, "outcome"))
        circuit.measure(c["estimate"], range(self.bits))
        return circuit

    @property
    def uncertainty(self) -> float:
        """The resolution plus the error of the encoded Hamiltonian, in hartree."""
        quadrature = self.encoding.quadrature
        return self.resolution + self.encoding.error + (quadrature.error if quadrature else 0.0)

    def levels(self, outcomes: NDArray[np.int64]) -> NDArray[np.int64]:
        """Outcomes renumbered so that the energy rises with the number, a step at a time."""
        half = 1 << self.bits - 1
        outcomes = np.asarray(outcomes)
        if self.segment is None:
            return np.asarray(abs(outcomes - half))
        return np.asarray((half - outcomes) % (2 * half))

    def energies(self, outcomes: NDArray[np.int64]) -> Floats:
        """The total energy that each value of the register `outcome` stands for."""
        angle = 2 * math.pi * self.levels(outcomes) / 2**self.bits
        scaled = -np.cos(angle) if self.segment is None else (angle - math.pi) / _SCALED_STEP
        return np.asarray(self.encoding.offset + self.one_norm * scaled)

    def summary(self) -> dict[str, object]:
        """The figures that describe the circuit, ready for JSON."""
        return {**self._options(), "phase_bits": self.bits, "uncertainty": self.uncertainty}


def compile_phase_estimation(
    problem: Problem,
    error: float = 1.6e-3,
    *,
    method: str = "qubitization",
    oracle: str = "compact",
    integrals: str = "table",
    values: str = "auto",
    series: str | None = None,
    orbitals: str | None = None,
    max_qubits: int | None = None,
    grid_bits: int | None = None,
    initial: str | Determinant = "hf",
) -> PhaseEstimation:
    """Compile phase estimation that resolves energies to `error` hartree."""
    error = number("error", error, 1e-8, 0.5)
    made = Construction.checked(method, oracle, integrals, values, series, max_qubits, grid_bits)
    problem = made.in_orbitals(problem, orbitals)
    if initial is None or (isinstance(initial, str) and initial == "none"):
        raise InputError("phase estimation needs an initial state: give hf or a determinant")
    occupied = occupied_orbitals(problem, initial)

    def assemble(encoding: BlockEncoding, made: Construction = made) -> PhaseEstimation:
        on_walk = made.method == "qubitization"
        span = 2 * math.pi * encoding.one_norm / (1 if on_walk else _SCALED_STEP)
        wanted = error - (2 if encoding.quadrature else 1) * encoding.error
        bits = math.ceil(math.log2(max(2.0, span / max(wanted, (1 - _HAMILTONIAN_SHARE) * error))))
        segment = None
        if on_walk:
            query, queries = walk(encoding, False), 1 << bits - 1
            body, blocks = _on_walk(encoding, query, bits), {"walk": query}
        else:
            step = _SCALED_STEP / encoding.one_norm if encoding.one_norm else 0.0
            driver = taylor(encoding, step, TAYLOR_ERROR / 2**bits, made.series)
            query, queries = driver.query, driver.segments * driver.queries * (2**bits - 1)
            segment, blocks = driver.segment(True), dict(driver.parts)
            body = _on_segments(segment, driver.segments, bits)
        return PhaseEstimation(
            problem=problem,
            construction=made,
            encoding=encoding,
            queries=queries,
            occupied=occupied,
            initial=prepare_determinant(encoding.layout, occupied),
            body=body,
            query=query,
            blocks=blocks,
            error=error,
            bits=bits,
            resolution=span / 2**bits,
            segment=segment,
        )

    tolerance = _HAMILTONIAN_SHARE * error
    return assemble(*encode(problem, made, tolerance, lambda e: assemble(e).qubits))


def _on_walk(encoding: BlockEncoding, step: Block, bits: int) -> Block:
    """Between two reflections the walk runs backwards, so only those need a control.

    Each qubit then sees twice the phase. The qubit for the least power controls one whole step.
    """
    c = Builder({**oracle_registers(encoding), "estimate": bits})
    first, *others = reversed(c["estimate"])
    reflect = reflection(len(c["selection"]), spare_qubits(encoding), True)
    powers = Powers(step)
    c.h(*c["estimate"])
    c.call(walk(encoding, True), control=[first])
    for k, qubit in enumerate(others):
        with c.scope():
            with c.temporarily():
                c.x(qubit)
                c.call(reflect, control=[qubit], ancillas=c["selection"])
            powers.apply(c, 1 << k)
    c.call(inverse_fourier(bits))
    return c.block("estimation", label="phase estimation")


def _on_segments(segment: Block, segments: int, bits: int) -> Block:
    registers = {name: size for name, size in segment.registers.items() if name != "control"}
    c = Builder({**registers, "estimate": bits})
    powers = Powers(segment)
    c.h(*c["estimate"])
    for k, qubit in enumerate(reversed(c["estimate"])):
        powers.apply(c, segments << k, control=[qubit])
    c.call(inverse_fourier(bits))
    return c.block("estimation", label="phase estimation")
