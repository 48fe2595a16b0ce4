"""The compact oracle on tabulated integrals, from the integrals to the cheapest encoding."""

from collections.abc import Callable

from qci_taylor.chemistry.integrals import Integrals
from qci_taylor.oracles.compact.fixed_point import ComparatorValues
from qci_taylor.oracles.compact.pairs import PairMatrix, for_holes, pair_count
from qci_taylor.oracles.compact.relabel import relabel
from qci_taylor.oracles.compact.rotation import RotationValues
from qci_taylor.oracles.compact.select import compact_encoding
from qci_taylor.oracles.compact.table import ColorTable
from qci_taylor.oracles.encoding import BlockEncoding
from qci_taylor.oracles.layout import Layout, code_width

_DROPPED_COLORS, _DROPPED_ENTRIES = 0.1, 0.5
"""The shares of the tolerance for what rotation and comparator values drop."""


class TabulatedOracle:
    """Lists holes if the space is more than half full, and relabels the orbitals."""

    def __init__(self, integrals: Integrals, electrons: tuple[int, int], tolerance: float) -> None:
        """`tolerance` is the error allowed in the Hamiltonian, in hartree."""
        n, width = integrals.orbitals, code_width(integrals.orbitals)
        holes = sum(electrons) > n
        lengths = (n - electrons[0], n - electrons[1]) if holes else electrons
        integrals = for_holes(integrals) if holes else integrals
        self._pairs = PairMatrix.fold(integrals, lengths)
        codes = tuple(relabel(self._pairs, n, width).tolist())
        self.layout = Layout(electrons, (codes, codes), width, holes)
        self._offset = integrals.core + pair_count(sum(lengths)) * self._pairs.shift
        self._tolerance = tolerance / pair_count(sum(lengths))
        self._unrestricted = integrals.unrestricted

    def encoding(
        self, rotation: bool, qubits: Callable[[BlockEncoding], int], max_qubits: int | None
    ) -> BlockEncoding:
        """The cheapest encoding found within `max_qubits`, or else within the fewest qubits.

        `qubits` gives the width of the whole circuit around an encoding. Levers are raised one at
        a time, by the step that saves the most for each qubit that it adds.
        """
        share = _DROPPED_COLORS if rotation else _DROPPED_ENTRIES
        table = ColorTable.build(self.layout, self._pairs, share * self._tolerance, rotation)
        kind = RotationValues(table) if rotation else ComparatorValues(table, self._tolerance)

        def build(levers: tuple[int, ...]) -> tuple[int, tuple[int, ...], BlockEncoding]:
            made = compact_encoding(
                self.layout, kind.values(levers), self._offset, self._unrestricted
            )
            return qubits(made), levers, made

        width, levers, encoding = build((0,) * len(kind.levers))
        limit = width if max_qubits is None else max_qubits
        while True:
            steps = []
            for k, most in enumerate(kind.levers):
                least = now = kind.cost(levers)
                for setting in range(levers[k] + 1, most + 1):
                    tried = (*levers[:k], setting, *levers[k + 1 :])
                    if kind.cost(tried) > least:
                        break
                    if kind.cost(tried) < least:
                        least, step = kind.cost(tried), build(tried)
                        if step[0] > limit:
                            break
                        steps.append(((now - least) / (max(step[0] - width, 0) + 0.01), step))
            if not steps:
                return encoding
            width, levers, encoding = max(steps, key=lambda step: step[0])[1]
