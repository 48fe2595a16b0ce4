"""Bounds on the error of the Riemann sums, for any grid.

Truncation is bounded by the Cauchy-Schwarz inequality, with Hardy's inequality for the Coulomb
singularity: the norm of phi / r is at most twice that of grad phi. Along an axis with step h, the
midpoint rule is off by at most h / 4 times the volume times the integrand's largest slope.
"""

import math

from qci_taylor.chemistry.quadrature.grid import Domain, Grid


def error_bounds(grid: Grid) -> dict[str, float]:
    """For one integral of each kind, in hartree. The nuclear one is over all nuclei."""
    return {"kinetic": _kinetic(grid), "nuclear": _nuclear(grid), "coulomb": _coulomb(grid)}


def _kinetic(grid: Grid) -> float:
    envelope, x = grid.envelope, grid.kinetic
    truncation = envelope.tail(x, order=1) * envelope.tail(0, order=1) / 2
    slope = envelope.gradient * envelope.hessian
    return truncation + 8 * x**3 * slope * _cube_steps(grid, x)


def _nuclear(grid: Grid) -> float:
    envelope, domain = grid.envelope, grid.nuclear
    covered = min(domain.half_width, domain.radius - domain.farthest_near)
    truncation = 2 * envelope.tail(covered) * envelope.tail(0, order=1)
    midpoint = max(_in_ball(grid, domain), _in_cube(grid, domain))
    return float(envelope.charges.sum()) * (truncation + midpoint)


def _coulomb(grid: Grid) -> float:
    envelope, domain = grid.envelope, grid.coulomb
    covered = min(domain.half_width, (domain.radius - domain.farthest_near) / 2)
    truncation = 4 * envelope.tail(covered) * envelope.tail(0, order=1)
    # In the polar case both electrons move with the cube's coordinates.
    slope = 4 * envelope.value * envelope.gradient
    polar = _in_ball(grid, domain) + domain.ball * slope * _cube_steps(grid, domain.half_width)
    return truncation + domain.cube * envelope.value**2 * max(polar, 2 * _in_cube(grid, domain))


def _cube_steps(grid: Grid, half_width: float) -> float:
    return 3 * math.ldexp(2 * half_width, -grid.bits) / 4


def _in_cube(grid: Grid, domain: Domain) -> float:
    """The midpoint error for a product of two orbitals over its distance from a far charge."""
    value, gradient = grid.envelope.value, grid.envelope.gradient
    slope = 2 * value * gradient / domain.clearance + (value / domain.clearance) ** 2
    return domain.cube * slope * _cube_steps(grid, domain.half_width)


def _in_ball(grid: Grid, domain: Domain) -> float:
    """The same for a charge at the ball's center. The three axes are 1, pi and 2 pi long."""
    value, gradient = grid.envelope.value, grid.envelope.gradient
    slope = value**2 + 2 * value * gradient * domain.radius
    return domain.ball * slope * math.ldexp(1 + 3 * math.pi, -grid.bits) / 4
