"""What may lie on a bar when it is scanned. Lengths in mm."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array
from rebarscan.simulate.relief import CELL, ReliefSheet, angle_from, ease

# The usual thickness of each, and the arc that it lies on.
KINDS = {
    "label": (0.15, 360), "gauge": (0.8, 65), "coat": (0.5, 360), "rust": (0.4, 150), "wire": (1.4, 360),
    "coupler": (4.5, 360),
}  # fmt: skip
_TAUT = 150.0  # the radius to which a film sags between two ribs
_WIRE_PITCH = 1.3  # of its thickness


@dataclass(frozen=True)
class Covering:
    kind: str
    start: float
    end: float
    thickness: float
    angle_deg: float = 0.0
    arc_deg: float = 360.0

    @classmethod
    def usual(cls, kind: str, start: float, end: float, angle_deg: float = 0.0) -> "Covering":
        thickness, arc = KINDS[kind]
        return cls(kind, start, end, thickness, angle_deg, arc)

    def inside(self, station: Array, angle: Array, radius: float) -> Array:
        """How far within its rim each place lies; negative outside."""
        along = np.minimum(station - self.start, self.end - station) + 0 * angle
        around = radius * (np.radians(self.arc_deg / 2) - np.abs(angle_from(angle, self.angle_deg)))
        return np.asarray(np.minimum(along, around) if self.arc_deg < 360 else along)

    def shields(self, station: Array, angle: Array, radius: float) -> Array | float:
        """The share of the corrosion that it kept off. Only a coat is put on before the bar corrodes."""
        return ease(self.inside(station, angle, radius) / 3 + 0.5) if self.kind == "coat" else 0.0

    def outside(self, sheet: ReliefSheet, steel: Array, draw: np.random.Generator) -> Array:
        """The radius of its outer face over the whole sheet, on steel of that radius. It holds within the rim."""
        along, around = sheet.coordinates
        angle = around * 2 * np.pi / sheet.girth
        inside = self.inside(along, angle, sheet.diameter / 2)
        flowed = ndimage.gaussian_filter(steel, 0.8 / CELL, mode=("nearest", "wrap"))
        if self.kind == "label":
            return _stretched_over(steel) + self.thickness
        if self.kind == "gauge":  # a dome of sealing
            return np.asarray(flowed + self.thickness * np.sqrt(np.clip(inside / 2.5, 0, 1)))
        if self.kind == "coat":  # it runs to the underside, and ends in a meniscus
            uneven = 1 + 0.2 * np.sin(angle) + 0.12 * sheet.noise(draw, 25, 4, 2)
            return np.asarray(flowed + self.thickness * uneven * -np.expm1(-np.maximum(inside, 0) / 1.2))
        if self.kind == "rust":
            flakes = ease((inside + 1.5 * sheet.noise(draw, 10, 2) - 1.5) / 1.5)
            return np.asarray(steel + self.thickness * flakes * np.exp(0.3 * sheet.noise(draw, 3, 0.7)))
        if self.kind == "wire":
            pitch = _WIRE_PITCH * self.thickness
            aside = ((along / pitch - angle / (2 * np.pi)) % 1 - 0.5) * pitch
            room = self.thickness**2 / 4 - aside**2
            return np.where(room > 0, _stretched_over(steel) + self.thickness / 2 + np.sqrt(np.abs(room)), steel)
        return np.full(sheet.shape, sheet.diameter / 2 + self.thickness)


def _stretched_over(steel: Array) -> Array:
    """The face of a film that rests on the crests."""
    sag = (CELL * np.arange(-40, 41)[:, None]) ** 2 / (2 * _TAUT)
    return np.asarray(ndimage.grey_closing(steel, structure=-sag, mode="nearest"))
