"""The electronic-structure problem that a circuit is compiled from."""

import copy
import os
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qci_taylor.chemistry import options
from qci_taylor.chemistry.active_space import ActiveSpace, Occupied, check_active, choose_active
from qci_taylor.chemistry.arrays import integrals_from_arrays, read_only
from qci_taylor.chemistry.atoms import AtomsLike, parse_atoms
from qci_taylor.chemistry.facts import facts_of_atoms, facts_of_scf, facts_of_space
from qci_taylor.chemistry.filling import determinant_energy, fill_lowest, fock_levels, freeze
from qci_taylor.chemistry.hartree_fock import run_hartree_fock
from qci_taylor.chemistry.integrals import Floats, Integrals
from qci_taylor.chemistry.mean_field import BasisFunctions, MeanField
from qci_taylor.chemistry.molecule import build_molecule
from qci_taylor.chemistry.options import Pair
from qci_taylor.chemistry.readers.files import IntegralFile, read_file
from qci_taylor.chemistry.reference import count_determinants, ground_energy
from qci_taylor.chemistry.user_scf import import_mean_field
from qci_taylor.errors import InputError

_NO_LOWDIN = "Löwdin orbitals are not available: {}; use canonical orbitals"
_GIVEN_INTEGRALS = "integrals come without their basis functions"
_ACTIVE_SPACE = "an active space is not spanned by whole basis functions"
_DEPENDENT = "the basis is nearly linearly dependent, or the orbitals do not span it"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Problem:
    """A Hamiltonian and its electrons. Make one with a ``from_`` method.

    Attributes:
        integrals: The active space's integrals, with any frozen core folded in.
        electrons: The (up, down) electrons of the active space.
        hf_energy: The total energy of the reference determinant, in hartree.
        hf_orbitals: For each spin, the reference determinant's orbitals as orthonormal columns
            over the problem's orbitals.
        basis_functions: The Gaussians behind the orbitals. None for given integrals, UHF, core
            potentials, a custom Hamiltonian or an active space.
        orbital_kind: "canonical" or "lowdin". Given integrals count as canonical.
        orbitals_chosen: Whether the caller named the kind.
    """

    integrals: Integrals
    electrons: Pair
    hf_energy: float
    hf_orbitals: tuple[Floats, Floats]
    basis_functions: BasisFunctions | None = None
    orbital_kind: str = "canonical"
    orbitals_chosen: bool = False
    _facts: dict[str, object] = field(default_factory=dict)
    _lowdin_source: MeanField | str = _GIVEN_INTEGRALS  # or the reason why there is none
    _canonical: "Problem | None" = None

    @classmethod
    def from_atoms(
        cls,
        atoms: AtomsLike,
        *,
        basis: str = "sto-3g",
        charge: int = 0,
        spin: int | None = None,
        unit: str = "angstrom",
        active: Pair | None = None,
        orbitals: str | None = None,
    ) -> "Problem":
        """Run RHF, or ROHF for an open shell, on a molecule.

        Args:
            atoms: "H 0 0 0; H 0 0 0.7414", or a list of (symbol, (x, y, z)).
            basis: The name of an all-electron basis in PySCF's library.
            charge: The total charge.
            spin: 2S, the number of unpaired electrons. None means the lowest possible.
            unit: "angstrom" or "bohr".
            active: The (electrons, orbitals) of an active space. None means the whole space.
            orbitals: "canonical" or "lowdin". None leaves the choice to the compiler.
        """
        kind = None if orbitals is None else options.orbital_kind(orbitals)
        unit = options.length_unit(unit)
        parsed = parse_atoms(atoms)
        molecule = build_molecule(parsed, basis=basis, charge=charge, spin=spin, unit=unit)
        if check_active(active, molecule.nelec, molecule.nao) and kind == "lowdin":
            raise InputError(_NO_LOWDIN.format(_ACTIVE_SPACE))
        solved = run_hartree_fock(molecule)
        active = check_active(active, molecule.nelec, solved.coefficients.shape[2])
        facts = facts_of_atoms(parsed, unit, basis, molecule)
        return cls._from_mean_field(solved, active, kind, facts)

    @classmethod
    def from_file(
        cls,
        path: str | os.PathLike[str],
        *,
        basis: str | None = None,
        charge: int | None = None,
        spin: int | None = None,
        unit: str | None = None,
        active: Pair | None = None,
        orbitals: str | None = None,
        frame: int | None = None,
    ) -> "Problem":
        """Read an XYZ or FCIDUMP file, told apart by content.

        The options are those of `from_atoms`; None means what the file says, or else the default.
        ``frame`` picks a geometry, counting from 1. For an FCIDUMP file, ``charge`` counts from
        NELEC, and ``basis``, ``unit`` and ``frame`` are refused.
        """
        kind = None if orbitals is None else options.orbital_kind(orbitals)
        read = read_file(
            path, basis=basis, charge=charge, spin=spin, unit=unit, active=active, frame=frame
        )
        if isinstance(read, IntegralFile):
            integrals = freeze(read.integrals, read.space)
            problem = cls._assemble(integrals, read.occupied, read.space, read.facts)
            return problem if kind is None else problem.with_orbitals(kind)
        problem = cls.from_atoms(
            read.atoms,
            basis="sto-3g" if basis is None else basis,
            charge=read.settings.charge,
            spin=read.settings.spin,
            unit=read.settings.unit,
            active=active,
            orbitals=kind,
        )
        return replace(problem, _facts=problem._facts | read.facts)

    @classmethod
    def from_scf(
        cls, mean_field: Any, *, active: Pair | None = None, orbitals: str | None = None
    ) -> "Problem":
        """Take the orbitals, in their order, and the Hamiltonian of a PySCF RHF, ROHF or UHF run.

        ``mo_occ`` gives the reference determinant. A custom ``get_hcore`` or ``_eri`` is followed.
        Of a DFT or density-fitted run only the orbitals are used, with exact integrals.
        """
        kind = None if orbitals is None else options.orbital_kind(orbitals)
        solved, active = import_mean_field(mean_field, active)
        facts = facts_of_scf(mean_field)
        return cls._from_mean_field(solved, active, kind, facts)

    @classmethod
    def from_integrals(
        cls,
        one_body: ArrayLike,
        two_body: ArrayLike,
        electrons: int | Pair,
        *,
        core_energy: float = 0.0,
        active: Pair | None = None,
    ) -> "Problem":
        """Take real integrals over orthonormal orbitals. The reference fills the first orbitals.

        Args:
            one_body: h_pq, or an (up, down) pair of them if unrestricted.
            two_body: (pq|rs) in chemists' notation, in full or packed as in PySCF. If
                unrestricted, three of them: up-up, up-down and down-down.
            electrons: (up, down), or a total, which takes the lowest possible spin.
            core_energy: A constant to add.
            active: The (electrons, orbitals) of an active space.
        """
        if isinstance(electrons, tuple | list | np.ndarray):
            pair = options.whole_pair(electrons, "electrons", "(up, down)")
        else:
            total = options.whole_number(electrons, "electrons")
            pair = total - total // 2, total // 2
        integrals = integrals_from_arrays(one_body, two_body, core_energy)
        options.check_filling(pair, integrals.orbitals)
        active = check_active(active, pair, integrals.orbitals)
        occupied = fill_lowest(pair, np.zeros((1, integrals.orbitals)))
        space = choose_active(active, occupied, fock_levels(integrals, occupied))
        facts: dict[str, object] = {"source": "arrays", "format": "integrals"}
        return cls._assemble(freeze(integrals, space), occupied, space, facts)

    @property
    def orbitals(self) -> int:
        """The number of spatial orbitals."""
        return self.integrals.orbitals

    @property
    def determinants(self) -> int:
        """The number of determinants with these up and down electrons."""
        return count_determinants(self.orbitals, self.electrons)

    @property
    def has_lowdin(self) -> bool:
        """Whether ``with_orbitals("lowdin")`` works."""
        return isinstance(self._lowdin_source, MeanField)

    @property
    def description(self) -> dict[str, object]:
        """What was read, ready for JSON. Orbitals are numbered from 1, as in the input."""
        return copy.deepcopy(self._facts) | {
            "orbital_kind": self.orbital_kind,
            "unrestricted": self.integrals.unrestricted,
            "core_energy": self.integrals.core,
        }

    def with_orbitals(self, kind: str) -> "Problem":
        """The same Hamiltonian and reference state over "canonical" or "lowdin" orbitals."""
        kind = options.orbital_kind(kind)
        if kind == self.orbital_kind:
            return replace(self, orbitals_chosen=True)
        if self._canonical is not None:
            return replace(self._canonical, orbitals_chosen=True, _facts=self._facts)
        source = self._lowdin_source
        if isinstance(source, str):
            raise InputError(_NO_LOWDIN.format(source))
        integrals, orbitals = source.lowdin_integrals()
        up, down = (orbitals.T @ source.overlap @ filled for filled in source.occupied_orbitals())
        functions = self.basis_functions
        return replace(
            self,
            integrals=integrals,
            hf_orbitals=(read_only(up), read_only(down)),
            basis_functions=functions and replace(functions, coefficients=read_only(orbitals)),
            orbital_kind=kind,
            orbitals_chosen=True,
            _canonical=self,
        )

    def fci_energy(self) -> float | None:
        """The lowest total energy with these up and down electrons, of any symmetry or total spin.

        None if it would take more than about 10 s.
        """
        return self._fci_energy

    def __repr__(self) -> str:
        return (
            f"Problem(electrons={self.electrons}, orbitals={self.orbitals}, "
            f"orbital_kind={self.orbital_kind!r}, hf_energy={self.hf_energy:.10f})"
        )

    @cached_property
    def _fci_energy(self) -> float | None:
        return ground_energy(self.integrals, self.electrons)

    @classmethod
    def _from_mean_field(
        cls, solved: MeanField, active: Pair | None, kind: str | None, facts: dict[str, object]
    ) -> "Problem":
        space = choose_active(active, solved.occupied, solved.energies)
        problem = cls._assemble(solved.canonical_integrals(space), solved.occupied, space, facts)
        if active:
            problem = replace(problem, _lowdin_source=_ACTIVE_SPACE)
        else:
            problem = replace(problem, _lowdin_source=solved if solved.independent else _DEPENDENT)
            if solved.molecule is not None:
                functions = BasisFunctions(solved.molecule, read_only(solved.coefficients[0]))
                problem = replace(problem, basis_functions=functions)
        return problem if kind is None else problem.with_orbitals(kind)

    @classmethod
    def _assemble(
        cls, integrals: Integrals, occupied: Occupied, space: ActiveSpace, facts: dict[str, object]
    ) -> "Problem":
        filled = space.occupied(occupied)
        up, down = (read_only(np.eye(integrals.orbitals)[:, row]) for row in filled)
        return cls(
            integrals=integrals,
            electrons=(up.shape[1], down.shape[1]),
            hf_energy=determinant_energy(integrals, filled),
            hf_orbitals=(up, down),
            _facts=facts | facts_of_space(occupied, space),
        )
