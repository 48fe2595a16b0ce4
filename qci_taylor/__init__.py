"""Compile a molecule into a Qiskit circuit for exp(-iHt) in the CI representation.

The names here are the whole public interface. Each is imported when it is first used, so that
the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qci_taylor.errors import CheckError, InputError, QciWarning

if TYPE_CHECKING:
    from qci_taylor.backends.counting import Cost, Count, count
    from qci_taylor.backends.decoding import DecodedCounts, decode_counts
    from qci_taylor.backends.energy import EnergyEstimate, estimate_energy
    from qci_taylor.backends.exporting import Export, export
    from qci_taylor.backends.hardware import HardwareCircuit, for_hardware
    from qci_taylor.backends.simulation import Simulation, simulate
    from qci_taylor.backends.verification import Verification, verify
    from qci_taylor.chemistry.problem import Problem
    from qci_taylor.evolution.estimation import PhaseEstimation, compile_phase_estimation
    from qci_taylor.evolution.evolution import Evolution, compile_evolution

_MODULES = {
    "backends.counting": ("Cost", "Count", "count"),
    "backends.decoding": ("DecodedCounts", "decode_counts"),
    "backends.energy": ("EnergyEstimate", "estimate_energy"),
    "backends.exporting": ("Export", "export"),
    "backends.hardware": ("HardwareCircuit", "for_hardware"),
    "backends.simulation": ("Simulation", "simulate"),
    "backends.verification": ("Verification", "verify"),
    "chemistry.problem": ("Problem",),
    "evolution.estimation": ("PhaseEstimation", "compile_phase_estimation"),
    "evolution.evolution": ("Evolution", "compile_evolution"),
}

__all__ = [
    "CheckError",
    "Cost",
    "Count",
    "DecodedCounts",
    "EnergyEstimate",
    "Evolution",
    "Export",
    "HardwareCircuit",
    "InputError",
    "PhaseEstimation",
    "Problem",
    "QciWarning",
    "Simulation",
    "Verification",
    "compile_evolution",
    "compile_phase_estimation",
    "count",
    "decode_counts",
    "estimate_energy",
    "export",
    "for_hardware",
    "simulate",
    "verify",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
