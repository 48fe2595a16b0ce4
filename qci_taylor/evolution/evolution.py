"""The circuit for exp(-iHt): an initial state and the repeated segments of a driver."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from qiskit import ClassicalRegister, QuantumCircuit

from qci_taylor.blocks.block import Block
from qci_taylor.blocks.builder import Builder
from qci_taylor.blocks.repeat import Powers
from qci_taylor.chemistry.problem import Problem
from qci_taylor.errors import InputError, QciWarning
from qci_taylor.evolution.budget import HAMILTONIAN_SHARE, angle_allowance, hamiltonian_tolerance
from qci_taylor.evolution.compiled import Compiled
from qci_taylor.evolution.driver import Driver, ancillas_of
from qci_taylor.evolution.encode import encode
from qci_taylor.evolution.initial import Determinant, occupied_orbitals, prepare_determinant
from qci_taylor.evolution.options import LEAST_ERROR, LONGEST_TIME, Construction, choice, number
from qci_taylor.evolution.qubitization import qubitization
from qci_taylor.evolution.taylor import taylor
from qci_taylor.oracles.encoding import BlockEncoding

_MOST_MEASURED_SEGMENTS = 2**31 - 1


@dataclass(frozen=True, eq=False, repr=False)
class Evolution(Compiled):
    """A compiled exp(-iHt). Make one with `compile_evolution`.

    Attributes:
        time: The time t, in atomic units.
        budget: Bounds on the error, by cause.
        projection: Whether P is left "coherent" or "measured" after each segment.
    """

    time: float
    budget: Mapping[str, float]
    projection: str
    driver: Driver

    @property
    def segments(self) -> int:
        """The number of segments, r."""
        return self.driver.segments

    @property
    def order(self) -> int:
        """The Taylor order K, or the degree of the Jacobi-Anger series."""
        return self.driver.order

    @property
    def error_bound(self) -> float:
        """The bound on the distance from exact evolution: the sum of the budget."""
        return math.fsum(self.budget.values())

    @property
    def phase(self) -> float:
        """The global phase that the constant energy gives."""
        return -self.encoding.offset * self.time

    @property
    def circuit(self) -> QuantumCircuit:
        """The initial state, then the evolution, as a new ordinary QuantumCircuit.

        Transpile it at level 0 or 1, since higher levels alter small angles. Write it with
        `export`, since Qiskit's own QASM exporters drop the global phase.
        """
        c = self._start(self.body)
        if self.projection == "coherent":
            c.call(self.body)
        else:
            c.work(self.body.work)
        circuit = c.circuit("evolution")
        circuit.global_phase = self.phase
        if self.projection == "measured":
            self._add_measured_segments(circuit)
        return circuit

    @property
    def parts(self) -> dict[str, QuantumCircuit]:
        """The subcircuits by the paper's names. (PG)^r is the bare evolution, with its phase."""
        parts = super().parts
        if "(PG)^r" in parts:
            parts["(PG)^r"].global_phase = self.phase
        return parts

    def controlled(self) -> QuantumCircuit:
        """The circuit with the evolution, and its phase, under the control of a new qubit 0.

        The initial state is prepared whatever the control holds.
        """
        if self.projection == "measured":
            raise InputError("a measured evolution cannot be controlled: leave P coherent")
        body = _repeated(self.driver, True)
        c = self._start(body)
        c.call(body)
        c.rotate("p", self.phase, c["control"][0])
        return c.circuit("controlled_evolution")

    def summary(self) -> dict[str, object]:
        """The figures that describe the circuit, ready for JSON."""
        return {
            **self._options(),
            "projection": self.projection,
            "segments": self.segments,
            "order": self.order,
            "time": self.time,
            "error": self.error,
            "error_bound": self.error_bound,
            "promise_kept": self.error_bound <= self.error,
            "budget": dict(self.budget),
        }

    def _start(self, body: Block) -> Builder:
        c = Builder(body.registers)
        if self.initial is not None:
            c.call(self.initial)
        return c

    def _add_measured_segments(self, circuit: QuantumCircuit) -> None:
        """The last bit of `leak` is the flag: it is set once any segment has left any other set."""
        segment = self.driver.segment(False)
        ancillas = ancillas_of(segment)
        leak = ClassicalRegister(len(ancillas) + 1, "leak")
        circuit.add_register(leak)
        body = circuit.copy_empty_like("measured_segment")
        body.global_phase = 0
        body.append(segment, range(segment.num_qubits))
        body.measure(ancillas, leak[:-1])
        body.reset(ancillas)
        body.x(ancillas[0])
        with body.if_test((leak, 0)):
            body.x(ancillas[0])
        body.measure(ancillas[0], leak[-1])
        body.reset(ancillas[0])
        if self.segments:
            circuit.for_loop(range(self.segments), None, body, circuit.qubits, circuit.clbits)


def compile_evolution(
    problem: Problem,
    time: float = 1.0,
    error: float = 1e-3,
    *,
    method: str = "taylor",
    oracle: str = "compact",
    integrals: str = "table",
    values: str = "auto",
    series: str | None = None,
    orbitals: str | None = None,
    max_qubits: int | None = None,
    grid_bits: int | None = None,
    initial: str | Determinant | None = "hf",
    projection: str = "coherent",
) -> Evolution:
    """Compile a circuit that takes |0>|psi> to within `error` of |0> exp(-iHt)|psi>.

    The keywords are the command line's options. `initial` is "hf", "none" or None for the bare
    evolution, or a determinant such as "0,1/0,2" or ([0, 1], [0, 2]).
    """
    time = number("time", time, -LONGEST_TIME, LONGEST_TIME)
    error = number("error", error, LEAST_ERROR, 0.5)
    choice("projection", projection, "coherent", "measured")
    made = Construction.checked(method, oracle, integrals, values, series, max_qubits, grid_bits)
    problem = made.in_orbitals(problem, orbitals)
    occupied = None
    if initial is not None and not (isinstance(initial, str) and initial == "none"):
        occupied = occupied_orbitals(problem, initial)

    def assemble(encoding: BlockEncoding, made: Construction = made) -> Evolution:
        return Evolution(
            problem=problem,
            construction=made,
            encoding=encoding,
            occupied=occupied,
            initial=None if occupied is None else prepare_determinant(encoding.layout, occupied),
            error=error,
            projection="coherent",
            **_drive(encoding, made, time, error),
        )

    tolerance = hamiltonian_tolerance(time, error)
    evolution = assemble(*encode(problem, made, tolerance, lambda e: assemble(e).qubits))
    if projection == "measured" and evolution.segments > _MOST_MEASURED_SEGMENTS:
        raise InputError(f"{evolution.segments} segments are too many for a loop: leave P coherent")
    _warn_if_unkept(evolution)
    return replace(evolution, projection=projection)


def _drive(
    encoding: BlockEncoding, made: Construction, time: float, error: float
) -> dict[str, Any]:
    """The fields of an Evolution that depend on the time.

    The driver gets what the integrals and the angles leave of the error.
    """
    quadrature = 0.0 if encoding.quadrature is None else encoding.quadrature.error
    budget = {
        "dropped_integrals": abs(time) * encoding.dropped,
        "rounding": abs(time) * (encoding.error - encoding.dropped),
        "quadrature": abs(time) * quadrature,
    }
    chosen_grid = made.grid_bits is not None
    left = error - abs(time) * (encoding.error + (0.0 if chosen_grid else quadrature))
    left = max(left, (1 - HAMILTONIAN_SHARE) * error)  # more only if doubles cannot hold the values
    allowed = 0.999 * left
    for _ in range(3):
        if made.method == "taylor":
            driver = taylor(encoding, time, allowed, made.series)
        else:
            driver = qubitization(encoding, time, allowed)
        queries, scaled = driver.segments * driver.queries, encoding.one_norm * abs(time)
        angles = angle_allowance(queries, scaled, encoding.offset * time)
        if angles + sum(driver.errors.values()) <= left or angles >= left:
            break
        allowed = 0.8 * (left - angles)
    body = _repeated(driver, False)
    return {
        "time": time,
        "driver": driver,
        "budget": {**driver.errors, **budget, "angles": angles},
        "queries": queries,
        "body": body,
        "query": driver.query,
        "blocks": {**driver.parts, **({"(PG)^r": body} if made.method == "taylor" else {})},
    }


def shortened(evolution: Evolution, time: float) -> Evolution:
    """The circuit for an earlier time, on the same block encoding."""
    return replace(
        evolution, **_drive(evolution.encoding, evolution.construction, time, evolution.error)
    )


def _repeated(driver: Driver, controlled: bool) -> Block:
    segment = driver.segment(controlled)
    c = Builder(segment.registers)
    Powers(segment).apply(c, driver.segments)
    c.work(segment.work)  # so that the width is the same when there are no segments
    name = "(PG)" if segment.label == "G" else segment.label
    count = driver.segments if driver.segments < 10**9 else "r"
    return c.block("segments", label=f"{name}^{count}")


def _warn_if_unkept(evolution: Evolution) -> None:
    if evolution.error_bound <= evolution.error:
        return
    budget, causes = evolution.budget, []
    if evolution.construction.grid_bits is not None:
        causes.append(f"the chosen grid adds {budget['quadrature']:.1e}")
    if evolution.error_bound - budget["quadrature"] > evolution.error or not causes:
        causes.append(
            f"with r = {evolution.segments:.3g} segments, double-precision angles can add "
            f"{budget['angles']:.1e}"
        )
    warnings.warn(
        f"the error {evolution.error:g} is not promised: {' and '.join(causes)}",
        QciWarning,
        stacklevel=3,
    )
