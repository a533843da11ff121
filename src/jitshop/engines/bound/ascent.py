"""Better prices, by subgradient steps that are smoothed along time and across machines."""

import numpy as np

from jitshop.engines.bound.grid import Floats

MOMENTUM = 0.9
SHARED = 4.0
"""How much of the machines' mean overload each one adds to its own. A price that rises on one machine
only drives work to the next; it is their common level that must travel far."""
WIDEST_SMOOTHING = 0.15
"""As a share of the cells."""
SMOOTHNESS = (1.5, 0.75)
"""Waves are damped by this power of their frequency, at the start and at the end of a round."""
AVERAGED = 8
"""The average covers about the last eighth of a round's steps."""


class Ascent:
    def __init__(self, machines: int, cells: int) -> None:
        self.prices = np.zeros((machines, cells))
        self.average = np.zeros((machines, cells))
        """The steps jump about the top; their average lies nearer to it."""
        self._velocity = np.zeros((machines, cells))
        self._steepness = 0.0
        self._steps = 0
        self._used = 1

    def step(self, load: Floats, capacity: Floats, gain: float, progress: float) -> int:
        """Move as far as would raise the bound by `gain`, were it linear. Returns the entries moved."""
        overloaded = np.flatnonzero((load[:, self._used :] > capacity[:, self._used :]).any(axis=0))
        self._used += int(overloaded[-1]) + 1 if len(overloaded) else 0
        used = np.s_[:, : self._used]
        prices, average, velocity = self.prices[used], self.average[used], self._velocity[used]

        overload = (load[used] - capacity[used]).astype(np.float32)
        overload *= (prices > 0) | (overload > 0)
        direction = self._smoothed(overload, progress)
        steepness = float((direction * overload).sum())
        self._steepness += (steepness - self._steepness) * (0.3 if self._steps else 1)
        if self._steepness > 0:
            push = direction * np.float64((1 - MOMENTUM) * gain / self._steepness)
            velocity *= MOMENTUM
            velocity += push
            prices += MOMENTUM * velocity + push
            np.maximum(prices, 0, out=prices)
        self._steps += 1
        average += (prices - average) * min(1, AVERAGED / self._steps)
        return prices.size

    def _smoothed(self, overload: Floats, progress: float) -> Floats:
        cells = overload.shape[1]
        size = min(size for size in (factor << (cells // factor).bit_length() for factor in (2, 3, 5)))
        size *= 2
        power = SMOOTHNESS[0] + (SMOOTHNESS[1] - SMOOTHNESS[0]) * progress
        frequency = np.arange(size // 2 + 1, dtype=np.float32) * (2 * np.pi * WIDEST_SMOOTHING * cells / size)
        mixed = overload + SHARED * overload.mean(axis=0)
        waves = np.fft.rfft(mixed, size) * (1 + frequency**2) ** (-power / 2)
        return np.fft.irfft(waves, size)[:, :cells]
