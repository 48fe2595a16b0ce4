"""Qiskit's cheapest Suzuki-Trotter circuit for t = 1, sized by its true error in the sector."""

from collections import Counter
from functools import cache
from time import perf_counter

import numpy as np
from common import problem
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import SuzukiTrotter
from qiskit.transpiler.passes import HLSConfig

from qci_taylor.chemistry.reference import all_determinants, ci_columns

ORDERS = (2, 4, 6)
MOST_TERMS_AT_ONCE = 2000
"""A formula with more exponentials than this is only transpiled a step at a time."""


def qubit_hamiltonian(name: str) -> SparsePauliOp:
    """The Jordan-Wigner form without its constant, with the terms that flip alike together."""
    integrals = problem(name).integrals
    n, h, g = integrals.orbitals, integrals.one_body[0], integrals.two_body[0, 0]
    pairs = list(zip(*np.triu_indices(n), strict=True))

    def hop(p: int, q: int) -> SparsePauliOp:
        """The creation of p from q and the reverse, for both spins."""
        if p == q:
            terms = [("", [], 1.0), ("Z", [p], -0.5), ("Z", [n + p], -0.5)]
        else:
            strings = [end + "Z" * (q - p - 1) + end for end in "XY"]
            terms = [(s, [*range(k + p, k + q + 1)], 0.5) for s in strings for k in (0, n)]
        return SparsePauliOp.from_sparse_list(terms, 2 * n)

    hops = [hop(p, q) for p, q in pairs]
    every, sizes = SparsePauliOp.sum(hops), [len(term) for term in hops]

    def one_body(matrix: np.ndarray) -> SparsePauliOp:
        weights = np.repeat([matrix[pair] for pair in pairs], sizes)
        return SparsePauliOp(every.paulis, every.coeffs * weights).simplify(0, 0)

    parts = [one_body(h - np.einsum("pkkq->pq", g) / 2)]
    parts += [term.dot(one_body(g[pair] / 2)) for term, pair in zip(hops, pairs, strict=True)]
    total = SparsePauliOp.sum(parts).simplify(1e-12, 0)
    keys = [
        (int(x), int(z))
        for x, z in np.stack([total.paulis.x, total.paulis.z], 1) @ 2 ** np.arange(2 * n)
    ]
    kept = total[sorted((k for k, key in enumerate(keys) if any(key)), key=keys.__getitem__)]
    return SparsePauliOp(kept.paulis, kept.coeffs.real)


def transpiled_cx(
    hamiltonian: SparsePauliOp,
    time: float,
    formula: SuzukiTrotter,
    level: int = 2,
    config: HLSConfig | None = None,
) -> int:
    """The CX in a product formula after Qiskit's synthesis."""
    circuit = QuantumCircuit(hamiltonian.num_qubits)
    circuit.append(PauliEvolutionGate(hamiltonian, time, synthesis=formula), circuit.qubits)
    options = {"optimization_level": level, "hls_config": config, "seed_transpiler": 1}
    return transpile(circuit, basis_gates=["cx", "u"], **options).count_ops()["cx"]


def seconds_for_one_step(name: str) -> float:
    """The time to build and transpile one step in Qiskit's quickest way, with plain CX ladders."""
    problem(name)
    start = perf_counter()
    ladders = HLSConfig(PauliEvolution=[("basic", {"preserve_order": True})])
    transpiled_cx(qubit_hamiltonian(name), 1.0, SuzukiTrotter(2), 1, ladders)
    return perf_counter() - start


def fractions(order: int) -> list[float]:
    """The lengths of the steps of order 2 that make up Suzuki's step of length 1."""
    lengths = [1.0]
    for k in range(3, order, 2):
        outer = 1 / (4 - 4 ** (1 / k))
        lengths = [w * x for w in (outer, outer, 1 - 4 * outer, outer, outer) for x in lengths]
    return lengths


@cache
def _factors(name: str) -> tuple[np.ndarray, list[tuple[np.ndarray, np.ndarray]]]:
    """exp(-iH), and the eigensystem of each factor of the product formula.

    The Pauli terms that flip the same qubits commute, and their sum is the part of the CI matrix
    between determinants that differ in those spin-orbitals.
    """
    made = problem(name)
    matrix = ci_columns(made.integrals, made.electrons, range(made.determinants))
    matrix -= np.eye(len(matrix)) * matrix.diagonal().mean()
    spin = np.repeat([0, made.orbitals], made.electrons)
    occupied = (1 << all_determinants(made.orbitals, made.electrons) + spin).sum(axis=1)
    flips = occupied[:, None] ^ occupied
    factors = [np.linalg.eigh(matrix * (flips == f)) for f in np.unique(flips[abs(matrix) > 1e-12])]
    return _exponential(*np.linalg.eigh(matrix), 1.0), factors


def _exponential(energies: np.ndarray, vectors: np.ndarray, time: float) -> np.ndarray:
    moved = abs(energies) > 1e-15
    part = vectors[:, moved]
    return np.eye(len(vectors)) + part * np.expm1(-1j * time * energies[moved]) @ part.T


@cache
def formula_error(name: str, order: int, repetitions: int) -> float:
    """The product formula's distance from exp(-iH), in the operator norm."""
    exact, factors = _factors(name)
    steps = {}
    for length in set(fractions(order)):
        half = np.eye(len(exact), dtype=complex)
        for factor in factors:
            half = _exponential(*factor, length / repetitions / 2) @ half
        steps[length] = half.T @ half
    step = np.linalg.multi_dot([np.eye(len(exact)), *map(steps.get, fractions(order))])
    return float(np.linalg.norm(np.linalg.matrix_power(step, repetitions) - exact, 2))


def cheapest(name: str, error: float) -> tuple[int, int, int]:
    """The CX, order and repetitions of the formula with the fewest steps within the error."""
    best = None
    for order in reversed(ORDERS):
        length = len(fractions(order))
        low, high = 0, 1 if best is None else (best[0] - 1) // length
        while best is None and formula_error(name, order, high) > error:
            low, high = high, 2 * high
        if not high or formula_error(name, order, high) > error:
            continue
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (
                (middle, high) if formula_error(name, order, middle) > error else (low, middle)
            )
        best = high * length, order, high
    assert best is not None
    steps, order, repetitions = best
    hamiltonian = qubit_hamiltonian(name)
    cx = repetitions * sum(
        times * transpiled_cx(hamiltonian, length / repetitions, SuzukiTrotter(2))
        for length, times in Counter(fractions(order)).items()
    )
    if steps * len(hamiltonian) <= MOST_TERMS_AT_ONCE:
        cx = min(cx, transpiled_cx(hamiltonian, 1.0, SuzukiTrotter(order, repetitions)))
    return cx, order, repetitions
