"""The options that choose a circuit, checked and with their defaults filled in."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

from qci_taylor.chemistry.problem import Problem
from qci_taylor.errors import InputError

LEAST_ERROR = 1e-10
LONGEST_TIME = 1e12


def choice(name: str, value: object, *allowed: str) -> str:
    """`value`, if it is one of those allowed."""
    if not isinstance(value, str) or value not in allowed:
        raise InputError(f"{name} cannot be {value!r}: choose {' or '.join(allowed)}")
    return value


def number(name: str, value: object, least: float, most: float) -> float:
    """`value`, if it is a real number in the range."""
    if not isinstance(value, Real) or not least <= value <= most:  # type: ignore[operator]
        raise InputError(
            f"{name} {value!r} is out of range: give a number from {least:g} to {most:g}"
        )
    return float(value)


def whole(name: str, value: object, least: int = 1, most: float = math.inf) -> int:
    """`value`, if it is an integer in the range."""
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        limit = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
        raise InputError(f"{name} {value!r} is out of range: give a whole number {limit}")
    return int(value)


@dataclass(frozen=True)
class Construction:
    """Which of the interchangeable parts a circuit is made of."""

    method: str
    oracle: str
    integrals: str
    values: str
    series: str
    max_qubits: int | None
    grid_bits: int | None

    @classmethod
    def checked(
        cls,
        method: str,
        oracle: str,
        integrals: str,
        values: str,
        series: str | None,
        max_qubits: int | None,
        grid_bits: int | None,
    ) -> "Construction":
        """Refuse what is unknown or does not go together."""
        choice("method", method, "taylor", "qubitization")
        choice("oracle", oracle, "compact", "paper")
        choice("integrals", integrals, "table", "on-the-fly")
        choice("values", values, "auto", "rotation", "comparator")
        if oracle == "paper" or integrals == "on-the-fly":
            if values == "rotation":
                raise InputError(
                    "rotation values need the compact oracle with tabulated integrals, since the "
                    "others compute each value in the circuit: use comparator values"
                )
            values = "comparator"
        if series is None:
            series = "registers" if oracle == "paper" else "counter"
        choice("series", series, "counter", "registers")
        if grid_bits is not None and integrals == "table":
            raise InputError("grid bits apply only to on-the-fly integrals: ask for those too")
        return cls(
            method,
            oracle,
            integrals,
            values,
            series,
            None if max_qubits is None else whole("max qubits", max_qubits),
            None if grid_bits is None else whole("grid bits", grid_bits),
        )

    def in_orbitals(self, problem: Problem, orbitals: str | None) -> Problem:
        """The problem in the orbitals asked for. The paper's parts prefer Löwdin's."""
        if not isinstance(problem, Problem):
            raise InputError(
                f"expected a Problem, not {type(problem).__name__}: use Problem.from_atoms"
            )
        local = self.oracle == "paper" or self.integrals == "on-the-fly"
        if orbitals is None and local and problem.has_lowdin and not problem.orbitals_chosen:
            orbitals = "lowdin"
        return problem if orbitals is None else problem.with_orbitals(orbitals)
