"""Writes the example circuits. Run `make circuits`, or give this script another folder."""

import sys
from pathlib import Path

import qci_taylor as qci

HERE = Path(__file__).parent
CIRCUITS = {
    "h2_taylor.qasm": ("h2.xyz", None, "taylor", "qasm3"),
    "h2_taylor.qasm2": ("h2.xyz", None, "taylor", "qasm2"),
    "h2_qubitization.qasm": ("h2.xyz", None, "qubitization", "qasm3"),
    "heh_taylor.qasm": ("heh.xyz", None, "taylor", "qasm3"),
    "lih_active_taylor.qasm": ("lih.xyz", (2, 2), "taylor", "qasm3"),
}
"""For each file: the molecule, its active space, the method and the format. t = 1, error 1e-3."""


def generate(folder: Path) -> None:
    for name, (molecule, active, method, file_format) in CIRCUITS.items():
        problem = qci.Problem.from_file(HERE / molecule, active=active)
        qci.export(qci.compile_evolution(problem, method=method), folder / name, file_format)


if __name__ == "__main__":
    generate(Path(sys.argv[1]) if sys.argv[1:] else HERE)
