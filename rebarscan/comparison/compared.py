"""The model of a bar, with what other scans of its steel add to it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.comparison.before import Registered, find_on_earlier
from rebarscan.comparison.reference import OutsideKnowledge, are_alike, size_fits_of, with_template_of
from rebarscan.intact import IntactSurface, RolledBar, Sizes, lay_out_intact, odds_of_wear

_MOST_ROUNDS = 12  # of fitting the earlier ribs to these
_SETTLED_D = 0.004  # diameters that a round still moves them; a rib is placed no better
_AMPLE = 0.25  # of the surface intact


@dataclass(frozen=True)
class ComparedBar:
    model: RolledBar
    found: bool  # some of the scan is intact steel
    known: OutsideKnowledge | None
    registered: Registered | None = None  # on an earlier scan of this bar
    earlier_size: Array | None = None  # the mean radius of each ring of cells on that scan

    @property
    def known_size(self) -> float | None:
        """The mean radius in mm that gives the area which is known from outside."""
        return self.model.pattern.size_of(self.known.size.area) if self.known else None

    def odds_of_wear(self, level: float) -> float:
        """That its smooth surface, whose mean radius is `level`, is not the rolled one."""
        if self.registered or not self.found:
            return 0.0
        return odds_of_wear(self.model, level, size_fits_of(self.known))

    def intact_surface(self, sizes: Sizes) -> IntactSurface:
        """The last fit, for this strain, on the scan's own grid."""
        if self.registered:
            return self._earlier_surface(self.registered, sizes)
        fit = self.model.stiff(sizes, self.found)
        if not self.found:
            # The envelope is the least that the bar can have been, and its ups and downs are corrosion's.
            envelope = float(np.median(fit.size / sizes.thinning))
            size = max(envelope, self.known_size or 0)
            fit = replace(fit, size=size * sizes.thinning, forming=fit.forming * [0, 1, 1, 1, 1])
            if self.known:  # which has drawn that fit outwards
                envelope = min(envelope, float(np.quantile(self.model.free.size / sizes.thinning, 0.95)))
            return replace(lay_out_intact(self.model, fit, sizes, False), envelope=(envelope / size) ** 2)
        return lay_out_intact(self.model, fit, sizes, True)

    def _earlier_surface(self, registered: Registered, sizes: Sizes) -> IntactSurface:
        """It is the intact one, point by point. Only the axis is left to fit."""
        model, size = self.model, sizes.rolled * sizes.thinning
        # With no intact steel the bar touches nothing, and only its envelope shows where its axis lies.
        start = model.start_for(sizes, self.found)
        start = replace(start, forming=start.forming * self.found)
        fit = (
            model.fitter.centred(start, size, np.zeros(2))
            if self.found
            else replace(model.free, forming=start.forming, size=size)
        )
        intact = lay_out_intact(replace(model, marks=registered.marks(model.bar.stations)), fit, sizes, self.found)
        if registered.earlier.lost is not None:
            lost = registered.laid_out(registered.earlier.lost, intact.pattern)
            pattern = replace(intact.pattern, detail=intact.pattern.detail + lost)
            intact = replace(intact, radius=intact.radius + lost, pattern=pattern)
        return replace(intact, scanned_before=True, level_error=0.0)


def compare(model: RolledBar, known: OutsideKnowledge | None) -> ComparedBar:
    """Refine the model: on an earlier scan if it matches one, and otherwise on its own surface."""
    if known and known.earlier:
        ample = model.shows_intact_steel(known.texture) and model.intact_share > _AMPLE
        if registered := find_on_earlier(
            known.earlier, model.placed(model.free), model.bar.surface, model.usable, ample
        ):
            return _with_earlier_scan(model, registered, known)
    model = model.refined()
    found = model.shows_intact_steel(known.texture if known else None)
    if not found and known and known.pattern and are_alike(model.pattern, known.pattern):
        pattern = with_template_of(model.pattern, known.pattern)
        model = model.with_pattern(replace(pattern, scale=np.ones(len(model.usable))))
    return ComparedBar(model, found, known)


def _with_earlier_scan(model: RolledBar, registered: Registered, known: OutsideKnowledge) -> ComparedBar:
    model = model.with_pattern(registered.pattern(model.placed(model.free))).settled()
    for done in range(_MOST_ROUNDS if model.pattern.is_ribbed else 1):
        placed, stations = model.placed(model.free), registered.registration.stations
        registered = registered.moved(placed, model.folded())
        model = model.with_pattern(replace(registered.pattern(placed), scale=placed.scale)).settled()
        # A stretch that matched by chance is drawn in only slowly, and until then its ribs seem to have spread.
        if done and np.abs(registered.registration.stations - stations).max() < _SETTLED_D * model.bar.diameter:
            break
    earlier = registered.pattern(model.pattern)
    size = np.interp(model.fitter.cells.stations, model.bar.stations, earlier.scale) * earlier.mean_radius
    # Two scans' noise is in the difference, but the texture is not.
    found = model.shows_intact_steel(known.texture and replace(known.texture, roughness=known.texture.roughness + 0.5))
    return ComparedBar(model, found, known, registered, size)
