"""Counting the roots of E s(t + 1) = F s(t) inside the unit circle, with a proof.

Floating point finds coordinates in which the stable and the unstable part are nearly apart.
Bounds on every rounding error then show that what is left cannot move a root across the circle.
"""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nareken_symbolic.core.limits import ON_THE_CIRCLE, SINGULAR_RANK

Matrix = NDArray[Any]

_ROUNDING = 2.0**-52  # twice the unit roundoff, which also covers the rounding of the bounds
_UNDERFLOW = 1e-300


@dataclass(frozen=True)
class Ball:
    """All matrices whose entries are within `radius` of `middle`."""

    middle: Matrix
    radius: Matrix

    @classmethod
    def exactly(cls, middle: Matrix) -> "Ball":
        return cls(middle, np.zeros_like(middle))

    def __matmul__(self, other: "Ball") -> "Ball":
        error = (self.middle.shape[1] + 2) * _ROUNDING
        left, right = np.abs(self.middle), np.abs(other.middle)
        radius = left @ (other.radius + error * right) + self.radius @ (right + other.radius)
        return Ball(self.middle @ other.middle, radius * (1 + error) + _UNDERFLOW)

    def __add__(self, other: "Ball") -> "Ball":
        middle = self.middle + other.middle
        radius = self.radius + other.radius + _ROUNDING * np.abs(middle)
        return Ball(middle, radius * (1 + 2 * _ROUNDING))

    def __sub__(self, other: "Ball") -> "Ball":
        return self + Ball(-other.middle, other.radius)

    @property
    def sizes(self) -> Matrix:
        return np.abs(self.middle) + self.radius

    @property
    def norm(self) -> float:
        """An upper bound on the spectral norm."""
        return float(np.linalg.norm(self.sizes) * (1 + (self.middle.size + 4) * _ROUNDING))


@dataclass(frozen=True)
class Spectrum:
    """The moduli of the roots, how many are `inside`, and whether that gives one path.

    `is_determinate` is None where floating point cannot tell.
    """

    moduli: tuple[float, ...]
    inside: int
    is_determinate: bool | None
    is_rigorous: bool


def spectrum(later: Ball, now: Ball, predetermined: int) -> Spectrum:
    """For `later` s(t + 1) = `now` s(t), where the first entries of s are predetermined."""
    from scipy import linalg

    later, now = _balanced(later, now)
    tops, bottoms = np.abs(linalg.eigvals(now.middle, later.middle, homogeneous_eigvals=True))
    with np.errstate(divide="ignore", invalid="ignore"):
        moduli = np.sort(tops / bottoms)
    inside = int(np.sum(moduli < 1))
    found = tuple(map(float, moduli))
    if np.any(np.maximum(tops, bottoms) < 1e-12) or np.any(np.abs(moduli - 1) < ON_THE_CIRCLE):
        return Spectrum(found, inside, None, False)
    try:
        stable = linalg.ordqz(now.middle, later.middle, sort=_is_inside)[-1][:, :inside]
        unstable = linalg.ordqz(now.middle, later.middle, sort=_is_outside)[-1][
            :, : -inside or None
        ]
    except (ValueError, linalg.LinAlgError):
        return Spectrum(found, inside, False if inside != predetermined else None, False)
    verdict: bool | None = inside == predetermined
    if verdict and inside and linalg.svdvals(stable[:inside])[-1] < SINGULAR_RANK:
        verdict = None
    with suppress(ValueError, linalg.LinAlgError):
        if verdict is not None and _is_proved(later, now, stable, unstable, verdict):
            return Spectrum(found, inside, verdict, True)
    return Spectrum(found, inside, verdict, False)


def _is_inside(top: Matrix, bottom: Matrix) -> NDArray[np.bool_]:
    return np.abs(top) < np.abs(bottom)


def _is_outside(top: Matrix, bottom: Matrix) -> NDArray[np.bool_]:
    return ~_is_inside(top, bottom)


def _balanced(later: Ball, now: Ball) -> tuple[Ball, Ball]:
    """Rows and columns scaled by powers of two, which is exact and changes no answer."""
    sizes = np.abs(later.middle) + np.abs(now.middle)
    scale = np.ones_like(sizes)
    for axis in (1, 0) * 8:
        largest = (sizes * scale).max(axis=axis, keepdims=True)
        scale *= 2.0 ** -np.round(np.log2(np.where(largest > 0, largest, 1)) / 2)
    return Ball(later.middle * scale, later.radius * scale), Ball(
        now.middle * scale, now.radius * scale
    )


def _is_proved(later: Ball, now: Ball, stable: Matrix, unstable: Matrix, with_rank: bool) -> bool:
    """In new coordinates, w(t + 1) = S w(t) and U w(t + 1) = w(t) up to `error`.

    Both S and U shrink by a margin. An error below the margins keeps the count (Rouché), and
    leaves the convergent paths within `tilt` of the first coordinates.
    """
    count, size = stable.shape[1], len(stable)
    stable, forward, margin = _contracting(later.middle, now.middle, stable)
    unstable, backward, other_margin = _contracting(now.middle, later.middle, unstable)
    right = np.hstack([stable, unstable])
    left = np.linalg.inv(np.hstack([later.middle @ stable, now.middle @ unstable]))
    ideal_later, ideal_now = np.eye(size), np.eye(size)
    ideal_later[count:, count:], ideal_now[:count, :count] = backward, forward
    gaps = [
        Ball.exactly(left) @ (own @ Ball.exactly(right)) - Ball.exactly(ideal)
        for own, ideal in ((later, ideal_later), (now, ideal_now))
    ]
    upper, lower = (
        sum(Ball(gap.middle[rows], gap.radius[rows]).norm for gap in gaps)
        for rows in (slice(count), slice(count, None))
    )
    if min(margin, other_margin) <= 0 or upper / margin + lower / other_margin > 1 / 2:
        return False
    if not with_rank or count in (0, size):
        return True
    tilt = 2 * lower / (other_margin * margin)
    inverse = Ball.exactly(np.linalg.inv(stable[:count]))
    off = (inverse @ Ball.exactly(stable[:count]) - Ball.exactly(np.eye(count))).norm
    return off + (inverse @ Ball.exactly(unstable[:count])).norm * tilt < 1 / 2


def _contracting(later: Matrix, now: Matrix, basis: Matrix) -> tuple[Matrix, Matrix, float]:
    """A basis in which the step has a norm below 1, the step, and the proved margin."""
    from scipy import linalg

    one = np.eye(basis.shape[1])
    if not one.size:
        return basis, one, 1.0
    step = np.linalg.lstsq(later @ basis, now @ basis, rcond=None)[0]
    # Slower decay is asked of the norm than the roots have, which keeps it well conditioned.
    rate = (1 + np.abs(np.linalg.eigvals(step)).max()) / 2
    weights = linalg.solve_discrete_lyapunov(step.T / rate, one, method="bilinear")
    root = np.linalg.cholesky((weights + weights.T) / 2).T
    inverse = np.linalg.inv(root)
    step, bound = root @ step @ inverse, (1 + rate) / 2
    slack = Ball.exactly(bound**2 * one) - Ball.exactly(step.T) @ Ball.exactly(step)
    factor = np.linalg.cholesky(slack.middle)
    error = (slack - Ball.exactly(factor) @ Ball.exactly(factor.T)).norm
    return basis @ inverse, step, float(1 - np.sqrt(bound**2 + error) - 4 * _ROUNDING)
