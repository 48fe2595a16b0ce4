"""How the paper's circuit scales, counted from its gates, with on-the-fly integrals.

Run `python benchmarks/scaling.py`. It prints every count and draws docs/images/scaling.png.
"""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from common import IMAGES
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, ScalarFormatter

import qci_taylor as qci

ATOMS = (2, 4, 6, 8, 12, 16, 24, 32)
ERRORS = (1e-1, 1e-3, 1e-5, 1e-7, 1e-9)
TIMES = (10.0, 100.0, 1000.0)
SPACING = 1.0
"""Between neighboring atoms, in angstrom."""


@dataclass(frozen=True)
class Point:
    """One counted circuit."""

    spin_orbitals: int
    electrons: int
    time: float
    log_mu: int
    qubits: int
    system_qubits: int
    per_query: int
    total: int

    @property
    def predicted(self) -> float:
        """The paper's eta^2 N^3 t."""
        return self.electrons**2 * self.spin_orbitals**3 * self.time


@cache
def counted(atoms: int, electrons: int, time: float = 1.0, error: float = 1e-3) -> Point:
    """A hydrogen chain in STO-3G, with the paper's oracle and the lemmas' grid."""
    chain = [("H", (0.0, 0.0, SPACING * k)) for k in range(atoms)]
    problem = qci.Problem.from_atoms(chain, charge=atoms - electrons)
    with warnings.catch_warnings():
        # Every one of these has too many segments for double-precision angles.
        warnings.simplefilter("ignore", qci.QciWarning)
        count = qci.count(
            qci.compile_evolution(problem, time, error, oracle="paper", integrals="on-the-fly")
        )
    mu = count.parameters["mu"]
    assert isinstance(mu, int)
    point = Point(
        spin_orbitals=2 * atoms,
        electrons=electrons,
        time=time,
        log_mu=mu.bit_length() - 1,
        qubits=count.qubits,
        system_qubits=count.system_qubits,
        per_query=count.per_query.toffoli,
        total=count.toffoli,
    )
    print(f"error={error:g} {point}", flush=True)
    return point


def fit(axes: Axes, x: Sequence[float], y: Sequence[float], label: str) -> None:
    """Plot points on logarithmic axes, with the power law that fits them best."""
    power, scale = np.polyfit([math.log(k) for k in x], [math.log(k) for k in y], 1)
    (points,) = axes.loglog(x, list(map(float, y)), "o", label=f"{label}: power {power:.2f}")
    ends = np.array([min(x), max(x)], float)
    axes.loglog(ends, math.exp(scale) * ends**power, color=points.get_color(), linewidth=1)
    print(f"{axes.get_title()}, {label}: power {power:.2f}")


def plain_ticks(axes: Axes, ticks: Sequence[float]) -> None:
    """Label the horizontal axis with these numbers alone."""
    axes.set_xticks(ticks)
    axes.xaxis.set_major_formatter(ScalarFormatter())
    axes.xaxis.set_minor_formatter(NullFormatter())


def main() -> None:
    """Count the circuits and draw the four panels."""
    neutral = [counted(atoms, atoms) for atoms in ATOMS]
    ions = [counted(atoms, 2) for atoms in ATOMS]
    finer = [counted(2, 2, error=error) for error in ERRORS]
    longer = [counted(2, 2), *(counted(2, 2, time) for time in TIMES)]
    sizes = [point.spin_orbitals for point in neutral]

    figure = Figure(figsize=(10, 7.5), layout="constrained")
    figure.suptitle("Hydrogen chains in STO-3G: the paper's oracle on the lemmas' grid")
    query, grid, qubits, total = figure.subplots(2, 2).ravel()

    query.set(title="Toffolis a query against N", xlabel="spin-orbitals N", ylabel="Toffolis")
    fit(query, sizes, [point.per_query for point in neutral], "η = N/2")
    fit(query, sizes, [point.per_query for point in ions], "η = 2")
    plain_ticks(query, sizes)

    grid.set(title="Toffolis a query against log μ", xlabel="log₂ μ", ylabel="Toffolis")
    bits = [point.log_mu for point in finer]
    fit(grid, bits, [point.per_query for point in finer], "H₂, errors from 1e-1 to 1e-9")
    plain_ticks(grid, bits)

    qubits.set(title="Qubits against N at η = 2", xlabel="spin-orbitals N", ylabel="qubits")
    fit(qubits, sizes, [point.qubits for point in ions], "all")
    fit(qubits, sizes, [point.system_qubits for point in ions], "system register")
    plain_ticks(qubits, sizes)

    total.set(title="All Toffolis against η²N³t", xlabel="η²N³t", ylabel="Toffolis")
    for points, label in ((neutral, "η = N/2"), (ions, "η = 2"), (longer, "H₂, t from 1 to 1000")):
        fit(total, [p.predicted for p in points], [p.total for p in points], label)

    for axes in figure.axes:
        axes.legend()
        axes.grid(alpha=0.3)
    figure.savefig(IMAGES / "scaling.png", dpi=110)


if __name__ == "__main__":
    main()
