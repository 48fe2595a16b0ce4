"""One step of Qualtran's walk on its sparse block encoding, for a Hamiltonian error of 1e-3."""

import math
from dataclasses import dataclass

import numpy as np
from common import problem
from qualtran.bloqs.block_encoding.lcu_block_encoding import SelectBlockEncoding
from qualtran.bloqs.chemistry.sparse import PrepareSparse, SelectSparse
from qualtran.bloqs.qubitization import QubitizationWalkOperator
from qualtran.resource_counting import QECGatesCost, QubitCount, get_cost_value
from qualtran.resource_counting.generalizers import generalize_cswap_approx

SHARE = 5e-4
"""Of the error, in hartree, for dropped integrals; as much again goes to rounding."""


@dataclass(frozen=True)
class Walk:
    """Qualtran's counts. Undoing an AND is free. `qubits` is a lower bound unless `all_qubits`."""

    one_norm: float
    toffoli: int
    rotations: int
    qubits: int
    all_qubits: bool


def sparse_walk(name: str, plain_qrom: bool) -> Walk:
    """The walk with plain QROM, or with Qualtran's own choice of select-swap."""
    integrals = problem(name).integrals
    spin_orbitals, g = 2 * integrals.orbitals, integrals.two_body[0, 0]
    t = integrals.one_body[0] + np.einsum("pqkk->pq", g) - np.einsum("pkkq->pq", g) / 2
    sizes, counts = np.unique(abs(g), return_counts=True)
    least_kept = sizes[np.argmax(np.cumsum(sizes * counts) / 2 > SHARE)]
    g = g * (abs(g) >= least_kept)
    one_norm = float(abs(t).sum() + abs(g).sum() / 2)
    prepare = PrepareSparse.from_hamiltonian_coeffs(
        spin_orbitals,
        t,
        g,
        math.ceil(math.log2(one_norm / SHARE)),
        log_block_size=0 if plain_qrom else None,
    )
    encoding = SelectBlockEncoding(select=SelectSparse(spin_orbitals), prepare=prepare)
    walk = QubitizationWalkOperator(encoding)
    gates = get_cost_value(walk, QECGatesCost(), generalizer=generalize_cswap_approx)
    qubits, complete = prepare.signature.n_qubits() + spin_orbitals, qubits_countable(prepare)
    if complete:
        qubits = get_cost_value(walk, QubitCount())
    toffoli = gates.toffoli + gates.cswap + gates.and_bloq
    return Walk(one_norm, int(toffoli), int(gates.rotation), int(qubits), complete)


def qubits_countable(prepare: PrepareSparse) -> bool:
    """Past a few hundred register qubits Qualtran's count of the scratch takes too long."""
    return prepare.signature.n_qubits() < 1000
