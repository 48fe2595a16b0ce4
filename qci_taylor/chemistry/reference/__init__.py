"""The exact classical reference, which shares no code with the circuits.

Vectors are flattened PySCF CI vectors, in PySCF's order and with its signs.
"""

from qci_taylor.chemistry.reference.determinants import (
    all_determinants,
    count_determinants,
    slater_vector,
)
from qci_taylor.chemistry.reference.hamiltonian import apply_hamiltonian, ci_columns
from qci_taylor.chemistry.reference.propagation import exact_evolution
from qci_taylor.chemistry.reference.slater_condon import slater_condon_row
from qci_taylor.chemistry.reference.spectrum import ground_energy

__all__ = [
    "all_determinants",
    "apply_hamiltonian",
    "ci_columns",
    "count_determinants",
    "exact_evolution",
    "ground_energy",
    "slater_condon_row",
    "slater_vector",
]
