"""The error budget: how `time` and `error` fix the precisions, r and K."""

import math
from dataclasses import dataclass

from scipy.optimize import brentq

HAMILTONIAN_SHARE = 0.5
"""The most of the error that goes to the integrals. The driver gets all that they leave."""

_MOST_ORDER = 60
_SEGMENT_OVERHEAD = 0.3
"""The cost of a segment's reflections and rotations, in units of one order."""


def hamiltonian_tolerance(time: float, error: float) -> float:
    """The error allowed in H, since |exp(-iAt) - exp(-iBt)| <= |t| |A - B|.

    A time below 1 counts as 1, so that a short evolution is still one under this molecule.
    """
    return HAMILTONIAN_SHARE * error / max(abs(time), 1.0)


def angle_allowance(queries: int, scaled_time: float, phase: float) -> float:
    """What is allowed for angles being doubles. It is an estimate, unlike the rest of the budget.

    In units of 2^-53: 8 for the driver's angles at each query, 256 for the oracle's for each unit
    of lambda |t|, 4 for each radian of the global phase, and 256 for the initial state.
    """
    return (8 * queries + 256 * (scaled_time + 1) + 4 * abs(phase)) * 2.0**-53


@dataclass(frozen=True)
class TaylorPlan:
    """`segments` (r) series of `order` (K), each for the scaled time `step` = lambda |t| / r."""

    segments: int
    order: int
    step: float

    @property
    def terms(self) -> list[float]:
        """The weights step^k / k! of the series."""
        return [self.step**k / math.factorial(k) for k in range(self.order + 1)]

    @property
    def remainder(self) -> float:
        """The most by which one series differs from the exponential of a Hermitian matrix."""
        return self.step ** (self.order + 1) / math.factorial(self.order + 1)

    @property
    def error(self) -> float:
        """The distance of all segments from the exact evolution, leak included.

        For an eigenvalue where the series has modulus 1 + x, W has the amplitude sin(theta) =
        (1 + x) / 2, and G is 3 |theta - pi/6| <= 3 |x| / sqrt(4 - (1 + |x|)^2) away from having
        no leak. The phase error enters with a smaller factor, and the two add in quadrature to
        at most the remainder.
        """
        remainder = min(self.remainder, 0.9)
        return self.segments * 3 * remainder / math.sqrt(4 - (1 + remainder) ** 2)


def plan_taylor(scaled_time: float, error: float) -> TaylorPlan:
    """The r and K of least cost for lambda |t|, such that each series sums to at most 2."""
    if scaled_time == 0:
        return TaylorPlan(0, 1, 0.0)
    plans = [_fewest_segments(scaled_time, order, error) for order in range(1, _MOST_ORDER)]
    return min(plans, key=lambda plan: plan.segments * (plan.order + _SEGMENT_OVERHEAD))


def _fewest_segments(scaled_time: float, order: int, error: float) -> TaylorPlan:
    def plan(segments: int) -> TaylorPlan:
        return TaylorPlan(segments, order, scaled_time / segments)

    longest = brentq(lambda step: sum(TaylorPlan(1, order, step).terms) - 2, 0.5, 1.5, xtol=1e-15)
    high = max(1, math.ceil(scaled_time / longest * (1 + 1e-14)))
    low = high - 1
    while plan(high).error > error:
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if plan(middle).error > error else (low, middle)
    return plan(high)
