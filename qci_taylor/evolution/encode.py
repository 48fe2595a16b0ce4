"""The choice of a block encoding from the options."""

from collections.abc import Callable
from dataclasses import replace

from qci_taylor.chemistry.problem import Problem
from qci_taylor.errors import InputError
from qci_taylor.evolution.options import Construction
from qci_taylor.oracles.compact.sampled import sampled_values
from qci_taylor.oracles.compact.select import compact_encoding
from qci_taylor.oracles.compact.tabulated import TabulatedOracle
from qci_taylor.oracles.encoding import BlockEncoding
from qci_taylor.oracles.layout import Layout, code_width
from qci_taylor.oracles.paper.encoding import paper_encoding
from qci_taylor.oracles.sample.source import sampled_source
from qci_taylor.oracles.source import integrals_per_row
from qci_taylor.oracles.table_source import table_source

ROTATION_QUBITS = 30
"""The widest circuit for which `auto` takes rotation values."""

Width = Callable[[BlockEncoding], int]


def encode(
    problem: Problem, construction: Construction, tolerance: float, qubits: Width
) -> tuple[BlockEncoding, Construction]:
    """An encoding within `tolerance` hartree, and the options with `auto` resolved.

    `qubits` gives the width of the whole circuit around an encoding.
    """
    values, limit = construction.values, construction.max_qubits
    if construction.oracle == "compact" and construction.integrals == "table":
        oracle = TabulatedOracle(problem.integrals, problem.electrons, tolerance)
        if values == "auto":
            small = oracle.layout.qubits < ROTATION_QUBITS
            small = small and qubits(oracle.encoding(True, qubits, None)) <= ROTATION_QUBITS
            values = "rotation" if small else "comparator"
        encoding = oracle.encoding(values == "rotation", qubits, limit)
    else:
        encoding = _from_source(problem, construction, tolerance)
    if limit is not None and (needed := qubits(encoding)) > limit:
        raise InputError(
            f"this circuit needs {needed} qubits, more than the {limit} allowed: raise the limit, "
            "or try qubitization, rotation values, a larger error or an active space"
        )
    return encoding, replace(construction, values=values)


def _from_source(problem: Problem, construction: Construction, tolerance: float) -> BlockEncoding:
    each = tolerance / integrals_per_row(problem.orbitals, problem.electrons)
    if construction.integrals == "table":
        source = table_source(problem.integrals, each)
    else:
        source = sampled_source(problem, each / 2, each / 2, construction.grid_bits)
    if construction.oracle == "paper":
        return paper_encoding(problem.integrals, problem.electrons, source)
    codes = tuple(range(problem.orbitals))
    layout = Layout(problem.electrons, (codes, codes), code_width(problem.orbitals))
    return compact_encoding(layout, sampled_values(source, layout), problem.integrals.core, False)
