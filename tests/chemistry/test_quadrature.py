import math
from functools import cache

import numpy as np
import pytest
from pyscf import dft

from qci_taylor.chemistry.problem import Problem
from qci_taylor.chemistry.quadrature import sums
from qci_taylor.chemistry.quadrature.envelope import ALPHA, Envelope
from qci_taylor.chemistry.quadrature.errors import error_bounds
from qci_taylor.chemistry.quadrature.grid import Grid, domain
from qci_taylor.chemistry.quadrature.lemmas import lemma_grid, lemmas
from qci_taylor.chemistry.quadrature.riemann import RiemannSums, practical_grid
from qci_taylor.errors import InputError

H2 = "H 0 0 0; H 0 0 0.7414"
FAR = "He 0 0 0; He 9 12 20"
CASES = [
    (H2, "sto-3g", "lowdin"),
    ("Li 0 0 0; H 0.4 0.5 1.4", "sto-3g", "canonical"),
    ("F 0 0 0; H 0.3 0.5 0.7", "cc-pvdz", "lowdin"),
]


@cache
def molecule(atoms, basis="sto-3g", orbitals="lowdin"):
    problem = Problem.from_atoms(atoms, basis=basis, orbitals=orbitals)
    return problem, Envelope(problem.basis_functions)


def riemann(atoms, bits):
    problem, envelope = molecule(atoms)
    grid = practical_grid(envelope, bits)
    return RiemannSums(problem.basis_functions, problem.integrals, grid, (4, 7))


@pytest.mark.parametrize("case", CASES)
def test_the_three_assumptions_hold(case):
    problem, envelope = molecule(*case)
    functions, rng = problem.basis_functions, np.random.default_rng(1)
    points = rng.normal(size=(20_000, 3)) * 10 ** rng.uniform(-3, 1, (20_000, 1))
    points += rng.choice(envelope.atoms, len(points))
    values = functions.molecule.eval_gto("GTOval_sph_deriv2", points) @ functions.coefficients
    phi, x = envelope.value, envelope.x_max
    hessians = np.moveaxis(values[[[4, 5, 6], [5, 7, 8], [6, 8, 9]]], (0, 1), (2, 3))
    for largest, bound in [
        (abs(values[0]).max(), phi),
        (np.linalg.norm(values[1:4], axis=0).max(), envelope.gamma_1 * phi / x),
        (abs(np.linalg.eigvalsh(hessians[:2000])).max(), envelope.hessian),
        (abs(values[4] + values[7] + values[9]).max(), envelope.gamma_2 * phi / x**2),
    ]:
        assert bound / 5 < largest <= bound
    distances = np.linalg.norm(points[:, None] - envelope.atoms[envelope.homes], axis=2)
    ratios = abs(values[0]) / (phi * np.exp(-ALPHA * distances / x))
    assert 0.1 < ratios[distances >= x].max() <= 1


@pytest.mark.parametrize("case", CASES)
def test_tails_bound_the_norm_outside_a_ball(case):
    problem, envelope = molecule(*case)
    functions = problem.basis_functions
    mesh = dft.gen_grid.Grids(functions.molecule).build()
    values = functions.molecule.eval_gto("GTOval_sph_deriv1", mesh.coords) @ functions.coefficients
    distances = np.linalg.norm(mesh.coords[:, None] - envelope.atoms[envelope.homes], axis=2)
    for order, squares in enumerate([values[0] ** 2, (values[1:] ** 2).sum(axis=0)]):
        for radius in (0, 2, 5):
            norm = math.sqrt((mesh.weights @ (squares * (distances > radius))).max())
            assert norm <= envelope.tail(radius, order) < 40 * norm


def test_a_lowdin_orbital_is_centered_on_its_own_atom():
    problem, envelope = molecule(*CASES[2])
    labels = problem.basis_functions.molecule.ao_labels(fmt=False)
    assert envelope.homes == [label[0] for label in labels]


def test_lemmas_follow_the_printed_formulas():
    _, e = molecule(*CASES[1])
    phi, x, g1, g2, a, pi = e.value, e.x_max, e.gamma_1, e.gamma_2, ALPHA, math.pi
    r0 = (26 * g1 / a**2 + 8 * pi * g2 / a**3 + 32 * 3**0.5 * g1 * g2) * phi**2 * x / 1e-6
    r1 = (8 * pi**2 / a**3 * (a + 2) + 1121 * (8 * g1 + 2**0.5)) * 3 * phi**2 * x**2 / 1e-6
    r2 = (128 * pi / a**6 * (a + 2) + 2161 * pi**2 * (20 * g1 + 2**0.5)) * phi**4 * x**5 / 3e-6
    l0, l1, l2 = np.log([r0, r1, r2])
    printed = [
        (2 / a * x * l0, (r0 * (2 / a * l0) ** 4) ** 3, 32 * g1**2 * phi**2 * x * (l0 / a) ** 3),
        (2 / a * x * l1, (r1 * (2 / a * l1) ** 4) ** 3, 768 * (pi * phi * x) ** 2 * (l1 / a) ** 3),
        (x / a * l2, (r2 * (l2 / a) ** 7) ** 6, 672 * pi**2 * phi**4 * x**5 * (l2 / a) ** 6),
    ]
    for lemma, wanted in zip(lemmas(e, 3e-6).values(), printed, strict=True):
        assert (lemma.cutoff, float(lemma.mu), lemma.term_bound) == pytest.approx(wanted, rel=1e-9)


@pytest.mark.parametrize("error", [1e9, 1e-2, 1e-12])
@pytest.mark.parametrize("case", [*CASES, ("He 0 0 0; He 0 0 400",)])
def test_the_lemmas_grid_keeps_the_error(case, error):
    grid, chosen = lemma_grid(molecule(*case)[1], error)
    bounds = error_bounds(grid)
    assert max(bounds["kinetic"] + bounds["nuclear"], bounds["coulomb"]) <= error
    assert 2 ** (grid.bits - 1) < max(lemma.points for lemma in chosen.values()) <= 2**grid.bits
    assert grid.term_bounds["coulomb"] <= chosen["coulomb"].term_bound
    slots = 2**grid.slot_bits
    assert grid.term_bounds["nuclear"] <= chosen["nuclear"].term_bound * slots * (1 + 1e-14)
    assert grid.term_bounds["kinetic"] == pytest.approx(chosen["kinetic"].term_bound * slots)


@pytest.mark.parametrize("half_width", [0.1, 0.5, 4.0])
def test_bounds_exceed_measured_errors_whether_truncation_or_spacing_dominates(half_width):
    problem, envelope = molecule(FAR)
    nuclear, coulomb = (domain(envelope, cubes, half_width, 1.0) for cubes in (1, 2))
    grid = Grid(envelope, 3, half_width, nuclear, coulomb)
    errors = RiemannSums(problem.basis_functions, problem.integrals, grid, (1, 1)).errors
    for kind, bound in error_bounds(grid).items():
        assert errors[kind][1] == "measured"
        assert errors[kind][0] <= bound
        assert half_width > 0.1 or bound < 30 * errors[kind][0]


@pytest.mark.parametrize("atoms", ["Li 0 0 0; H 0.4 0.5 1.4", FAR])
def test_terms_are_hermitian_and_bounded_and_average_to_the_sums(atoms):
    quadrature = riemann(atoms, 1)
    terms = [quadrature.integrals_at(point) for point in range(2**quadrature.grid.qubits)]
    one = np.array([term.one_body[0] for term in terms])
    two = np.array([term.two_body[0, 0] for term in terms])
    assert np.array_equal(one, one.transpose(0, 2, 1))
    for axes in [(0, 2, 1, 3, 4), (0, 1, 2, 4, 3), (0, 3, 4, 1, 2)]:
        assert np.array_equal(two, two.transpose(axes))
    bounds, whole = quadrature.grid.term_bounds, quadrature.discretized()
    assert abs(one).max() <= max(bounds["kinetic"], bounds["nuclear"])
    assert abs(two).max() <= bounds["coulomb"]
    assert np.allclose(one.mean(axis=0), whole.one_body[0], rtol=1e-10, atol=1e-14)
    assert np.allclose(two.mean(axis=0), whole.two_body[0, 0], rtol=1e-10, atol=1e-14)
    assert whole.core == terms[0].core == molecule(atoms)[0].integrals.core


def test_the_reported_error_covers_every_integral():
    quadrature, exact = riemann(H2, 3), molecule(H2)[0].integrals
    whole = quadrature.discretized()
    worst = max(
        abs(whole.one_body - exact.one_body).max(), abs(whole.two_body - exact.two_body).max()
    )
    assert worst <= quadrature.integral_error < 2 * worst


def test_kinetic_sum_converges_and_a_large_grid_gets_a_bound():
    quadrature = riemann(H2, 5)
    assert quadrature.errors["kinetic"][0] < 1e-4
    assert quadrature.errors["coulomb"] == (error_bounds(quadrature.grid)["coulomb"], "bound")
    with pytest.raises(InputError, match="at most 4 grid bits"):
        quadrature.discretized()


def test_cartesian_cases_give_the_potential_of_a_distant_charge():
    problem, envelope = molecule(FAR)
    functions, grid = problem.basis_functions, practical_grid(envelope, 4)
    assert grid.nuclear.distant[0, 1] and grid.coulomb.distant[0, 1]
    cells = (np.indices((16, 16, 16)).reshape(3, -1).T + 0.5) / 16
    distance = np.linalg.norm(envelope.atoms[1])
    assert sums.nuclear(functions, grid, cells, 1)[0, 0] == pytest.approx(-2 / distance, rel=0.02)
    coarse = riemann(FAR, 3).discretized().two_body[0, 0, 0, 0, 1, 1]
    assert coarse == pytest.approx(problem.integrals.two_body[0, 0, 0, 0, 1, 1], rel=0.15)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "bits", "target"), [("nuclear", 7, 2e-3), ("coulomb", 4, 5e-3)])
def test_singular_sums_converge(kind, bits, target):
    assert riemann(H2, bits).errors[kind][0] < target
