"""The colours of depth lost."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rebarscan._numerics.arrays import Array

# Every 16th colour of matplotlib's magma, reversed: evenly darker to the eye, in grey too.
_MAGMA = (
    "fbfcbf fddfa1 fec286 fda470 fb8660 f4685b e55063 ce4070 b53679 9a2d7f 812581 681b80 4f117b 341068 1b1044 "
    "09071f 000003"
)
_ANCHORS = np.frombuffer(bytes.fromhex(_MAGMA), np.uint8).reshape(-1, 3)
_SHADES = np.column_stack([np.interp(np.linspace(0, 16, 255), np.arange(17), part) for part in _ANCHORS.T])
PALETTE = np.c_[np.r_[np.rint(_SHADES), [[204] * 3]], np.full(256, 255)].astype(np.uint8)  # the last is for unknown
_SHALLOWEST = 0.3  # mm; or noise would look like corrosion


@dataclass(frozen=True)
class DepthScale:
    deepest: float

    @classmethod
    def holding(cls, depths: Array) -> "DepthScale":
        return cls(float(np.fmax.reduce(np.ravel(depths), initial=_SHALLOWEST)))

    def index(self, depth: Array) -> Array:
        """Into the palette."""
        return np.asarray(np.fmin(np.clip(depth * (254 / self.deepest), 0, 254) + 0.5, 255), np.uint8)

    def rgba(self, depth: Array) -> Array:
        return np.asarray(PALETTE[self.index(depth)])

    def mappable(self) -> Any:
        from matplotlib.cm import ScalarMappable
        from matplotlib.colors import ListedColormap, Normalize

        return ScalarMappable(Normalize(0, self.deepest), ListedColormap(PALETTE[:255] / 255))
