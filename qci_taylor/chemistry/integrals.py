"""The coefficients of a molecular Hamiltonian."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Integrals:
    """Real integrals over n orthonormal spatial orbitals, in hartree.

    The leading axes are spins (0 up, 1 down). They have length 1 when both spins share their
    orbitals and length 2 when the integrals are unrestricted.

    Attributes:
        core: The constant energy: nuclear repulsion plus any frozen core.
        one_body: ``one_body[spin, r, a]`` is h_ra, exactly symmetric.
        two_body: ``two_body[spin, other_spin, r, a, s, c]`` is (ra|sc) in chemists' notation,
            exactly unchanged by r <-> a, by s <-> c and by exchanging the two electrons.
    """

    core: float
    one_body: Floats
    two_body: Floats

    @property
    def orbitals(self) -> int:
        """The number of spatial orbitals, n."""
        return int(self.one_body.shape[-1])

    @property
    def unrestricted(self) -> bool:
        """Whether the two spins have integrals of their own."""
        return len(self.one_body) == 2
