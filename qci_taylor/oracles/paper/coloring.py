"""The paper's coloring in plain Python, procedure for procedure as its first appendix has it.

Orbitals and positions count from zero, so the dummy orbitals at the ends of a list are -1 and N.
`count` is N, the number of spin-orbitals. None stands for the paper's INVALID.
"""

from typing import NamedTuple

Orbitals = tuple[int, ...]
"""A determinant: its occupied spin-orbitals in ascending order."""

LEFT, RIGHT = 0, 1
"""The sides of the bipartite graph. The paper calls a left node alpha and a right node beta."""


class Move(NamedTuple):
    """The 4-tuple (a, b, l, p), which moves one electron.

    Attributes:
        a: Whether `position` is in the left list (0) or the right list (1).
        b: Which of at most two candidates is meant.
        position: The place of the moving electron in that list.
        shift: Its orbital on the right minus its orbital on the left.
    """

    a: int
    b: int
    position: int
    shift: int


class Color(NamedTuple):
    """The 8-tuple gamma: (a1, b1, i, p) takes alpha to chi, and (a2, b2, j, q) chi to beta."""

    first: Move
    second: Move


class Term(NamedTuple):
    """One term of the Slater-Condon rules, over spin-orbitals.

    With one orbital on each side it is sign * h_kl. With (k, u) on the left and (l, v) on the
    right it is sign * [(kl|uv) - (kv|ul)], in chemists' notation.
    """

    sign: int
    left: Orbitals
    right: Orbitals


def shifted(
    orbitals: Orbitals, position: int, shift: int, count: int
) -> tuple[Orbitals, int] | None:
    """The sorted list after one orbital is shifted, and that orbital's new position."""
    if position >= len(orbitals):
        return None
    target = orbitals[position] + shift
    if shift != 0 and (not 0 <= target < count or target in orbitals):
        return None
    result = tuple(sorted((*orbitals[:position], target, *orbitals[position + 1 :])))
    return result, result.index(target)


def spacing(orbitals: Orbitals, position: int, count: int) -> int:
    """The distance between the two neighbors of the orbital at a position."""
    padded = (-1, *orbitals, count)
    return padded[position + 2] - padded[position]


def find_alphas(beta: Orbitals, move: Move, count: int) -> list[Orbitals]:
    """FindAlphas: the left lists from which a move with a = 0 could have led to beta."""
    candidates = []
    for j in range(len(beta)):
        if found := shifted(beta, j, -move.shift, count):
            alpha, i = found
            if i == move.position and spacing(beta, j, count) >= spacing(alpha, i, count):
                candidates.append(alpha)
    return candidates


def find_betas(alpha: Orbitals, move: Move, count: int) -> list[Orbitals]:
    """FindBetas: the right lists to which a move with a = 1 could lead from alpha."""
    candidates = []
    for i in range(len(alpha)):
        if found := shifted(alpha, i, move.shift, count):
            beta, j = found
            if j == move.position and spacing(beta, j, count) < spacing(alpha, i, count):
                candidates.append(beta)
    return candidates


def to_right(alpha: Orbitals, move: Move, count: int) -> Orbitals | None:
    """Beta from alpha: Case 2 if a = 0, and Case 3 if a = 1."""
    if move.a == 1:
        return _choose(find_betas(alpha, move, count), move.b)
    if found := shifted(alpha, move.position, move.shift, count):
        beta, j = found
        spaced = spacing(beta, j, count) >= spacing(alpha, move.position, count)
        if spaced and _choose(find_alphas(beta, move, count), move.b) == alpha:
            return beta
    return None


def to_left(beta: Orbitals, move: Move, count: int) -> Orbitals | None:
    """Alpha from beta: Case 1 if a = 0, and Case 4 if a = 1."""
    if move.a == 0:
        return _choose(find_alphas(beta, move, count), move.b)
    if found := shifted(beta, move.position, -move.shift, count):
        alpha, i = found
        spaced = spacing(beta, move.position, count) < spacing(alpha, i, count)
        if spaced and _choose(find_betas(alpha, move, count), move.b) == beta:
            return alpha
    return None


def neighbor(color: Color, side: int, orbitals: Orbitals, count: int) -> Orbitals | None:
    """The list on the other side to which a color joins a list on the given side."""
    step, moves = (to_right, color) if side == LEFT else (to_left, color[::-1])
    chi = step(orbitals, moves[0], count)
    other = None if chi is None else step(chi, moves[1], count)
    if chi is None or other is None:
        return None
    alpha, beta = (orbitals, other) if side == LEFT else (other, orbitals)
    return other if _is_allowed(color, alpha, chi, beta) else None


def term(color: Color, alpha: Orbitals, beta: Orbitals) -> Term:
    """The part of the matrix element between two joined lists that their color carries."""
    left, right = _only_in(alpha, beta), _only_in(beta, alpha)
    sign = -1 if sum([*map(alpha.index, left), *map(beta.index, right)]) % 2 else 1
    common = tuple(orbital for orbital in alpha if orbital in beta)
    i, j = color.first.position, color.second.position
    spectators: Orbitals = ()
    if len(left) == 0:
        spectators = (common[i],) if i == j else (common[i], common[j])
    elif len(left) == 1 and i < len(common):
        spectators = (common[i],)
    return Term(sign, left + spectators, right + spectators)


def _choose(candidates: list[Orbitals], b: int) -> Orbitals | None:
    return candidates[b] if b < len(candidates) else None


def _only_in(orbitals: Orbitals, other: Orbitals) -> Orbitals:
    return tuple(orbital for orbital in orbitals if orbital not in other)


def _is_allowed(color: Color, alpha: Orbitals, chi: Orbitals, beta: Orbitals) -> bool:
    """The rules that leave one color for each term.

    Two moves must change two orbitals, and take the lower to the lower first.
    """
    first, second = color
    if first.shift == 0:
        return second.shift != 0 or first.position <= second.position
    left, right = _only_in(alpha, beta), _only_in(beta, alpha)
    return len(left) == 2 and (_only_in(alpha, chi), _only_in(chi, alpha)) == (left[:1], right[:1])
