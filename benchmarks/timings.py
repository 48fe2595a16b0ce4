"""Wall time and peak memory of whole commands, each in a new process, against their targets.

Run `python benchmarks/timings.py`, or name some of the tables: simulate, count, energy, orbitals.
"""

import json
import os
import shlex
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
from common import ATOMS, print_table

COMMAND = Path(sys.executable).with_name("qci-taylor")
WALK = "--method qubitization"
TABLES: dict[str, list[tuple[str, int | None]]] = {
    "simulate": [
        ("simulate H2 --error 1e-6 --engine aer", 10),
        ("simulate H4 --error 1e-6", 20),
        ("simulate LiH --error 1e-6", 20),
        ("simulate H2O --error 1e-6", 45),
        ("simulate H2 --basis cc-pvdz --error 1e-6", 45),
        ("simulate Li --error 1e-6", None),
        ("simulate OH --error 1e-6", None),
        ("simulate O2 --spin 2 --error 1e-6", None),
        ("simulate N2 --error 1e-6", 600),
        (f"simulate LiH {WALK} --time 20 --error 1e-6", None),
        (f"simulate H2O {WALK} --time 20 --error 1e-6", None),
        ("simulate H2 --oracle paper", 60),
        ("verify H2O --basis 6-31g", 120),
        ("verify H4 --oracle paper", None),
        ("verify LiH --oracle paper", None),
    ],
    "count": [
        ("count LiH", 20),
        ("count LiH --time 1000", 20),
        ("count H2O", 20),
        ("count H2O --time 1000", 20),
        ("count H2 --basis cc-pvtz", 45),
        ("count LiH --basis cc-pvdz", 45),
    ],
    "energy": [("energy H2 --engine aer", 60), ("energy LiH", 60), ("energy H2O", None)],
}


def measure(arguments: Sequence[str]) -> tuple[dict[str, Any], float, float]:
    """A command's JSON, its seconds and its peak memory in GB."""
    start = perf_counter()
    with subprocess.Popen([COMMAND, *arguments, "--json"], stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"qci-taylor {shlex.join(arguments)} failed")
    kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    return json.loads(output), perf_counter() - start, round(kilobytes / 1e6, 2)


def outcome(result: dict[str, Any]) -> str:
    if "distance" in result:
        return f"distance {'≤ ' * result['distance_is_bound']}{result['distance']:.1e}"
    if "matrix_error" in result:
        return f"{result['determinants']} determinants within {result['matrix_error']:.1e} Ha"
    if "energy" in result:
        return f"{result['energy'] - result['fci_energy']:+.1e} Ha from FCI"
    return f"{result['toffoli']:.2e} Toffolis"


def command_rows(table: str) -> Iterator[Sequence[object]]:
    for command, target in TABLES[table]:
        result, seconds, memory = measure([ATOMS.get(word, word) for word in command.split()])
        yield f"`{command}`", result["qubits"], outcome(result), seconds, target or "", memory


def orbital_rows() -> Iterator[Sequence[object]]:
    """Clusters of H2 in 6-31G with no symmetry, so that no integral is zero: the worst case."""
    rng = np.random.default_rng(0)
    sites = 2.0 * np.indices((3, 2, 2)).reshape(3, -1).T + rng.uniform(-0.2, 0.2, (12, 3))
    bonds = rng.normal(size=(12, 3))
    bonds *= 0.37 / np.linalg.norm(bonds, axis=1, keepdims=True)
    atoms = [
        "H {:.4f} {:.4f} {:.4f}".format(*(site + sign * bond))
        for site, bond in zip(sites, bonds, strict=True)
        for sign in (1, -1)
    ]
    for orbitals in (16, 24, 32, 40, 48):
        result, seconds, memory = measure(
            ["count", ";".join(atoms[: orbitals // 2]), "--basis", "6-31g"]
        )
        yield orbitals, result["parameters"]["table_entries"], result["qubits"], seconds, memory


if __name__ == "__main__":
    for name in sys.argv[1:] or [*TABLES, "orbitals"]:
        if name == "orbitals":
            print_table(
                name, ["Orbitals", "Table entries", "Qubits", "Seconds", "GB"], orbital_rows()
            )
        else:
            print_table(
                name, ["Command", "Qubits", "Result", "Seconds", "Target", "GB"], command_rows(name)
            )
