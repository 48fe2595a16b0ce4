"""The grid of the paper's Lemmas 1 to 3."""

import math
from dataclasses import dataclass

from qci_taylor.chemistry.quadrature.envelope import ALPHA, Envelope
from qci_taylor.chemistry.quadrature.errors import error_bounds
from qci_taylor.chemistry.quadrature.grid import Grid, domain

ZETA = 2 * math.sqrt(3) + 3


@dataclass(frozen=True)
class Lemma:
    """What a lemma prescribes for one kind of sum.

    Attributes:
        delta: The error that it allows.
        cutoff: The paper's x_0, x_1 or x_2.
        mu: The number of terms.
        points: The number of points an axis.
        term_bound: Its bound on mu times a term.
    """

    delta: float
    cutoff: float
    mu: int
    points: int
    term_bound: float


def lemmas(envelope: Envelope, error: float) -> dict[str, Lemma]:
    """The lemmas for an error in each integral, which the parts of h_ra share equally."""
    phi, x, first, second = envelope.value, envelope.x_max, envelope.gamma_1, envelope.gamma_2
    k_0 = 26 * first / ALPHA**2 + 8 * math.pi * second / ALPHA**3
    k_0 += 32 * math.sqrt(3) * first * second
    k_1 = 8 * math.pi**2 * (ALPHA + 2) / ALPHA**3 + 1121 * (8 * first + math.sqrt(2))
    k_2 = 128 * math.pi * (ALPHA + 2) / ALPHA**6 + 2161 * math.pi**2 * (20 * first + math.sqrt(2))
    share, charge = error / (1 + len(envelope.atoms)), float(envelope.charges.max())
    return {
        "kinetic": _lemma(k_0, phi**2 * x, share, 3, 4 * first**2, x),
        "nuclear": _lemma(k_1, charge * phi**2 * x**2, share, 3, 32 * math.pi**2, x),
        "coulomb": _lemma(k_2, phi**4 * x**5, error, 6, 672 * math.pi**2, x),
    }


def lemma_grid(envelope: Envelope, error: float) -> tuple[Grid, dict[str, Lemma]]:
    """The lemmas' cut-offs, with the next power of two above their largest number of points.

    The paper bounds Lemma 3's truncation only where both electrons are far out. So the grid must
    also pass `error_bounds`, and the lemmas are asked for less error until it does.
    """
    asked = error
    while True:
        chosen = lemmas(envelope, asked)
        x_0, x_1, x_2 = (lemma.cutoff for lemma in chosen.values())
        grid = Grid(
            envelope,
            (max(lemma.points for lemma in chosen.values()) - 1).bit_length(),
            x_0,
            domain(envelope, 1, x_1, envelope.x_max, 4 * x_1),
            domain(envelope, 2, x_2, envelope.x_max, ZETA * x_2),
        )
        bounds = error_bounds(grid)
        if max(bounds["kinetic"] + bounds["nuclear"], bounds["coulomb"]) <= error:
            return grid, chosen
        asked /= 2


def _lemma(
    constant: float, size: float, delta: float, dimensions: int, factor: float, x_max: float
) -> Lemma:
    rate = ALPHA * dimensions / 6
    delta = min(delta, math.exp(-rate) * constant * size)
    ratio = constant * size / delta
    widths = math.log(ratio) / rate
    points = math.ceil(ratio * widths ** (dimensions + 1))
    bound = factor * size * widths**dimensions
    return Lemma(delta, widths * x_max, points**dimensions, points, bound)
