"""Our circuits beside Qiskit's Trotter circuits and Qualtran's sparse walk, in one run.

Run `python benchmarks/peers.py`. It prints Markdown tables and draws docs/images/peers.png.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from time import perf_counter

import trotter
from common import ATOMS, IMAGES, print_table, problem
from matplotlib.figure import Figure
from sparse_walk import Walk, sparse_walk

import qci_taylor as qci

EVOLVED = ("H2/STO-3G", "H2/6-31G", "H4/STO-3G", "LiH/STO-3G", "H2/cc-pVDZ")
WALKED = (
    "H2/6-31G",
    "H2/cc-pVDZ",
    "H2/cc-pVTZ",
    "LiH/STO-3G",
    "LiH/cc-pVDZ",
    "H2O/STO-3G",
    "N2/STO-3G",
)
ERRORS = (1e-3, 1e-6, 1e-9)
TOFFOLIS_A_ROTATION = 20


def counted(name: str, **options: object) -> qci.Count:
    """Our count, of a circuit that has passed `verify`."""
    evolution = qci.compile_evolution(problem(name), **options)
    checked = qci.verify(evolution, samples=None if problem(name).determinants < 1000 else 100)
    if not checked.ok:
        raise qci.CheckError(f"{name}: {checked.failure}")
    return qci.count(evolution)


@cache
def evolution_costs(name: str, error: float) -> tuple[tuple[int, int, int], qci.Count, qci.Count]:
    """Trotter's CX, order and repetitions, then our Taylor and qubitized circuits."""
    taylor, walk = (
        counted(name, error=error, values="rotation", method=m) for m in ("taylor", "qubitization")
    )
    return trotter.cheapest(name, error), taylor, walk


@cache
def walk_costs(name: str) -> tuple[Walk, Walk, qci.Count, qci.Count]:
    """Qualtran's with select-swap and with plain QROM; ours in as many qubits, and by default."""
    theirs, plain = sparse_walk(name, False), sparse_walk(name, True)
    options = {"method": "qubitization", "values": "comparator"}
    return (
        theirs,
        plain,
        counted(name, **options, max_qubits=theirs.qubits),
        counted(name, **options),
    )


def weighted(walk: Walk | qci.Count) -> float:
    """The one-norm times the Toffolis of one step, rotations included."""
    if isinstance(walk, Walk):
        return walk.one_norm * (walk.toffoli + TOFFOLIS_A_ROTATION * walk.rotations)
    step = walk.per_query
    return walk.one_norm * (step.toffoli_measured + TOFFOLIS_A_ROTATION * step.rotations)


def evolution_rows() -> Iterator[Sequence[object]]:
    for name in EVOLVED:
        for error in ERRORS:
            (cx, order, repetitions), taylor, walk = evolution_costs(name, error)
            theirs = f"{cx:,} / {2 * problem(name).orbitals}"
            ours = (f"{made.cx:,} / {made.qubits}" for made in (taylor, walk))
            yield name, f"{error:.0e}", theirs, f"{order}, {repetitions}", *ours, cx / walk.cx


def walk_rows() -> Iterator[Sequence[object]]:
    for name in WALKED:
        theirs, plain, ours, narrow = walk_costs(name)
        yield (
            name,
            theirs.one_norm,
            f"{theirs.toffoli:,} / {'' if theirs.all_qubits else 'over '}{theirs.qubits:,}",
            f"{plain.toffoli:,} / {plain.qubits}",
            ours.one_norm,
            *(f"{made.per_query.toffoli_measured:,} / {made.qubits}" for made in (ours, narrow)),
            ours.per_query.rotations,
            weighted(theirs) / weighted(ours),
        )


def time_rows() -> Iterator[Sequence[object]]:
    start = perf_counter()
    qci.count(qci.compile_evolution(qci.Problem.from_atoms(ATOMS["LiH"], basis="cc-pvdz")))
    yield "qci-taylor: Hartree-Fock, compile and count", perf_counter() - start
    yield (
        "Qiskit: build and transpile one Trotter step",
        trotter.seconds_for_one_step("LiH/cc-pVDZ"),
    )


def draw() -> None:
    figure = Figure(figsize=(11, 4), layout="constrained")
    left, right = figure.subplots(1, 2)
    for k, name in enumerate(EVOLVED):
        ratios = [c[0][0] / c[2].cx for c in (evolution_costs(name, error) for error in ERRORS)]
        left.loglog(ERRORS, ratios, "o-", label=name, color=f"C{k}")
    left.axhline(1, color="black", linewidth=1)
    left.set(
        xlabel="error",
        ylabel="Trotter's CX / ours",
        title="Qubitized evolution to t = 1",
        xticks=ERRORS,
    )
    left.invert_xaxis()
    left.legend(fontsize="small")
    gains = {name: weighted(walk_costs(name)[0]) / weighted(walk_costs(name)[2]) for name in WALKED}
    names = sorted(gains, key=gains.__getitem__)
    bars = right.barh(
        names,
        [gains[n] - 1 for n in names],
        left=1,
        color=["C0" if gains[n] > 1 else "C3" for n in names],
    )
    right.bar_label(bars, [f"{gains[name]:.2g}" for name in names], padding=3)
    right.axvline(1, color="black", linewidth=1)
    right.set(
        xscale="log",
        xlim=(0.1, 60),
        xlabel="Qualtran's λ times Toffolis / ours",
        title="One walk step, in no more qubits",
    )
    figure.suptitle("Above 1, qci-taylor is cheaper; below 1, the peer is")
    figure.savefig(IMAGES / "peers.png", dpi=110)


if __name__ == "__main__":
    print_table("Time for LiH/cc-pVDZ", ["", "Seconds"], time_rows())
    print_table(
        "Evolution, as CX / qubits",
        [
            "Molecule",
            "Error",
            "Trotter",
            "Order, steps",
            "Taylor",
            "Qubitization",
            "Trotter / qubitization",
        ],
        evolution_rows(),
    )
    print_table(
        "One walk step, as Toffolis / qubits",
        [
            "Molecule",
            "Qualtran λ",
            "Qualtran",
            "With plain QROM",
            "Our λ",
            "Ours, in as many qubits",
            "Ours by default",
            "Our rotations",
            "Gain",
        ],
        walk_rows(),
    )
    draw()
