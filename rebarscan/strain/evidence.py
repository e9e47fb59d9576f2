"""What is known of each ring's strain before anything is assumed of the load: from the scan, and from its history."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import Array, ease, within
from rebarscan.comparison import ComparedBar
from rebarscan.intact import ROLLED_DRIFT, BarFit, Fitter, smooth_share
from rebarscan.relief import Spread
from rebarscan.relief.cells import COLUMNS, ROWS_PER_DIAMETER, neighbourhood_mean
from rebarscan.settings import Settings, Spans
from rebarscan.strain import priors, states
from rebarscan.strain.priors import STRAINS
from rebarscan.strain.rolled_size import RolledSize

# A ring may also have been rolled larger than its neighbours suggest.
_THINNINGS = np.r_[np.arange(-6, 0) * priors.STRAIN_STEP, STRAINS]


@dataclass(frozen=True)
class History:
    """What the user, a testing machine's grip and the bar's shape say of its load. Arrays have one entry a ring."""

    loaded: float  # the probability that it carried any
    allowed: Array  # (rings, STRAINS): the weight of each strain
    even_allowed: Array  # the weight of even loss
    breaks: Array  # the probability that the force jumps here: at the end of a known zone, or of a machine's jaws
    friction: Array  # the logarithm of the share of the force that a hook has taken off
    is_cut_at_crack: bool
    kind: str  # plain or ribbed

    @classmethod
    def of(cls, compared: ComparedBar, settings: Settings) -> History:
        """Zones that the user gave come first. Without them, a grip shows where one force stretched the bar."""
        bar, stations = compared.model.bar, compared.model.fitter.cells.stations
        zones = _pulled_length(compared) if settings.given_zones is None else settings.given_zones
        allowed, inside = np.ones((len(stations), len(STRAINS))), within(stations, zones or ())
        loaded = _chance_of_load(compared, settings.loaded)
        if zones is not None:
            reach = priors.FRONT_WIDTH_D * bar.diameter
            near = within(stations, [(start - reach, end + reach) for start, end in zones])
            greatest = np.select([inside, near], [np.inf, priors.LEAST_STRAIN], 0)
            allowed[greatest[:, None] < STRAINS] = priors.UNEXPLAINED / 100
            allowed[inside, 0] = priors.UNSTRAINED_IN_KNOWN_ZONE
            loaded = float(bool(zones))
        else:  # what is thin on the way to a corroded end has corroded too
            allowed[compared.model.corroded_tapers[bar.row_at(stations)], 1:] = priors.UNEXPLAINED / 100
        hook = bar.hook if zones is None else None
        turned = np.maximum(stations - hook.start, 0) / hook.radius if hook else np.zeros(len(stations))
        return cls(
            loaded=loaded,
            allowed=allowed,
            even_allowed=np.where(inside, priors.EVEN_LOSS_IN_KNOWN_ZONE, 1),
            breaks=np.maximum(np.diff(inside, prepend=inside[0]), _jaw_ends(compared)),
            friction=priors.BEND_FRICTION * turned,
            is_cut_at_crack=hook is not None and sum(bend.is_hook for bend in bar.bends) == 1,
            kind="ribbed" if compared.model.pattern.is_ribbed else "plain",
        )


def _pulled_length(compared: ComparedBar) -> Spans | None:
    """From the jaws of a testing machine to the fracture."""
    bar, grip = compared.model.bar, compared.model.grip
    if grip is None:
        return None
    start, end = grip[0] + bar.diameter / 2, grip[1] - bar.diameter / 2  # the strain reaches a little into the jaws
    return ((end, bar.length),) if bar.broken else ((0, start),)


def _jaw_ends(compared: ComparedBar) -> Array:
    """The probability at each ring that the jaws ended there. Their last teeth leave no mark."""
    bar, grip, stations = compared.model.bar, compared.model.grip, compared.model.fitter.cells.stations
    if grip is None:
        return np.zeros(len(stations))
    past_marks = stations - grip[1] if bar.broken else grip[0] - stations
    may_end = (past_marks > 0) & (past_marks < priors.JAWS_PAST_MARKS_D * bar.diameter)
    return np.asarray(may_end / max(may_end.sum(), 1))


def _chance_of_load(compared: ComparedBar, said: bool | None) -> float:
    bar = compared.model.bar
    another_piece_yielded = compared.known is not None and compared.known.yielded
    if said is not None:
        return float(said)
    if bar.broken is not None or another_piece_yielded:
        return 1.0
    if bar.hook:
        return priors.LOADED_IF_HOOKED
    if not (compared.found and bar.surface.is_whole):
        return priors.LOADED_IF_THIN_ONLY
    return priors.LOADED_IF_STIRRUP if bar.is_stirrup else priors.LOADED


@dataclass(frozen=True)
class RingEvidence:
    """What the scan shows. The tables are log-likelihoods, over that of a ring which is corroded all round."""

    stations: Array
    rings_per_diameter: float
    strain: Array  # (rings, STRAINS): that the ring was stretched by each
    slack: Array  # (rings, slack states): that it was not, with no even loss or with each kind of it
    area: Array  # that carried the force, over the rolled bar's mean
    hardened: Array  # the logarithm of the strength that bending has added
    thinning: Array  # the strain that its smooth surface shows by itself
    thinning_error: Array  # standard
    support: Array  # the share of it that is smooth
    is_bare: Array  # seen, with no cover on it
    necked: Array  # smooth, and thinner than any even stretch leaves a bar
    jump: float  # log-likelihood for steel with a plateau, from the sharpest step in that thinning
    hidden_front: Array  # that a front crosses the ring, as far as no smooth steel shows it
    texture_as_strain: float  # the strain that thins the bar by one standard deviation of its texture
    spread: Spread | None  # of the ribs, or of the marks of an earlier scan

    @classmethod
    def of(cls, compared: ComparedBar, fit: BarFit, rolled: RolledSize) -> RingEvidence:
        """From a fit whose size follows whatever is smooth."""
        fitter, cells = compared.model.fitter, compared.model.fitter.cells
        height = fitter.heights(fit)
        smooth = smooth_share(fitter, fit) * compared.found * ~rolled.unknown[:, None]
        support = smooth.mean(axis=1)
        weight = smooth * neighbourhood_mean(smooth) ** 4 / fitter.variance(fit.texture.height)
        precision = weight.sum(axis=1) + 1e-9
        weight /= precision[:, None]
        smooth_height = (weight * height).sum(axis=1)
        smooth_scatter = (weight * (height - smooth_height[:, None]) ** 2).sum(axis=1)
        thinning = (rolled.bent / (fit.size + smooth_height)) ** 2 - 1
        necked = ndimage.maximum_filter((thinning > priors.NECKED) & (support > 0.5), ROWS_PER_DIAMETER + 1)
        necked &= (support > 0.2) | (cells.seen.mean(axis=1) < 0.5)  # a ring at the cut shows nothing either way
        strain_per_mm = 4 / cells.diameter  # of the radius
        cells_to_a_sample = max(fit.texture.patch, priors.FEWEST_IN_PATCH)
        thinning_error = np.hypot(strain_per_mm * np.sqrt(cells_to_a_sample / precision), priors.LEAST_THINNING_ERROR)

        only_bounds = rolled.unknown | necked | (not compared.found)
        level = _level_fits(fitter, fit, height, rolled.bent, cells_to_a_sample, only_bounds)
        level = _shared_with_corrosion(level, strain_per_mm * fit.texture.height)
        untouched = _nothing_left(level) * (cells.seen.mean(axis=1) * ~only_bounds)[:, None]
        too_rough = np.minimum(_too_rough(cells.roughness, smooth, thinning), np.maximum(level, 0))
        relief = _as_corroded_floor(smooth_scatter, support, COLUMNS / cells_to_a_sample, thinning, cells.diameter)
        is_faint = (STRAINS > 0) & (STRAINS < priors.LEAST_STRAIN)
        too_faint = priors.FAINT_ON_AN_ARC * np.outer(1 - support**2, is_faint)
        is_bare = cells.seen.any(axis=1) & ~(rolled.unknown & ~rolled.formed)
        shows_ribs = ndimage.minimum_filter(is_bare, 2 * ROWS_PER_DIAMETER + 1)
        spread = rolled.spread.likelihoods(STRAINS) * shows_ribs[:, None] if rolled.spread else 0
        area = _carrying_area(fitter, fit.size, height, smooth_height * ease(2 * support))
        area = np.interp(cells.stations, cells.stations[is_bare], area[is_bare]) if is_bare.any() else area
        loss = 2 * np.log(rolled.bent[:, None] / np.maximum(fit.size[:, None] + height, fit.texture.height))
        may_show_front = cells.may_be_intact & ~rolled.unknown[:, None]  # a step that was marked is corrosion
        in_cells = _jump_fits(loss, strain_per_mm**2 * fitter.variance(fit.texture.height), may_show_front)
        in_smooth = _jump_fits(thinning[:, None], priors.STEPS_IN_RING * thinning_error[:, None] ** 2, is_bare[:, None])
        return cls(
            stations=cells.stations,
            rings_per_diameter=cells.diameter / cells.step,
            strain=level + spread - too_rough - too_faint - untouched,
            slack=_slack_fits(level, untouched, relief, support),
            area=area / rolled.size.mean() ** 2,
            hardened=_hardened_by_bending(fitter, fit) * ~rolled.formed,  # a mandrel may have bent it hot
            thinning=thinning,
            thinning_error=thinning_error,
            support=support,
            is_bare=is_bare,
            necked=necked,
            jump=float(np.clip(in_smooth.max() - priors.JUMP_BY_CHANCE, 0, priors.MOST_FOR_JUMP)),
            hidden_front=in_cells * (1 - ndimage.maximum_filter(support, ROWS_PER_DIAMETER + 1) ** 2),
            texture_as_strain=strain_per_mm * fit.texture.height,
            spread=rolled.spread,
        )


def _level_fits(
    fitter: Fitter, fit: BarFit, height: Array, rolled: Array, cells_to_a_sample: float, only_bounds: Array
) -> Array:
    """(rings, STRAINS): that the ring's intact surface lies at the radius r₀ / √(1 + ε).

    A ring that `only_bounds` the strain shows that its steel lies below that radius, but not that any lies on it.
    """
    cells = fitter.cells
    variance = fitter.variance(np.hypot(fit.texture.height, priors.AXIS_ERROR_D * cells.diameter))
    drops = fit.size[:, None] - rolled[:, None] / np.sqrt(1 + _THINNINGS)
    table: Array = (fit.texture.ring_likelihoods(cells, height, variance, drops) / cells_to_a_sample).astype(np.float32)
    table = np.sign(table) * priors.SHARED_ERROR * np.log1p(np.abs(table) / priors.SHARED_ERROR)
    bounds = table[only_bounds]
    table[only_bounds] = np.minimum(bounds - bounds[:, _THINNINGS == 0], 0)
    # The rolled size is not known exactly, least of all where the bar is thinned and so does not show it.
    rolled_error = np.clip(STRAINS / 5, priors.ROLLED_AREA_ERROR, ROLLED_DRIFT)
    error = np.hypot(rolled_error, priors.CURVE_ERROR * STRAINS)
    blur = np.exp(-0.5 * np.minimum(((_THINNINGS[:, None] - STRAINS) / error) ** 2, 100))
    blur *= np.gradient(_THINNINGS)[:, None]
    return np.asarray(np.log(np.exp(table) @ (blur / blur.sum(axis=0))))


def _shared_with_corrosion(level: Array, texture_as_strain: float) -> Array:
    """The top of shallow corrosion all round looks much like intact steel, so a smaller strain shares its evidence."""
    own = np.ascontiguousarray(level.T, np.float32)
    shared, fades_over = own.copy(), priors.CHANCE_DEPTH * texture_as_strain
    for lower in range(1, min(int(2 * fades_over / priors.STRAIN_STEP) + 1, len(STRAINS))):
        depth = (STRAINS[lower:, None] - STRAINS[:-lower, None]) / fades_over
        chance = np.minimum(own[lower:], priors.CHANCE_FIT * np.exp(-(depth**2), dtype=np.float32))
        np.maximum(shared[:-lower], chance, out=shared[:-lower])
    return np.ascontiguousarray(shared.T)


def _nothing_left(level: Array) -> Array:
    """Patchy corrosion usually leaves some of a ring intact, so a strain is less likely if all steel lies below it."""
    suits = np.exp(np.minimum(level, 0)) * np.gradient(STRAINS)
    room_below = np.cumsum(suits[:, ::-1], axis=1)[:, ::-1]
    free, scale = priors.NOTHING_LEFT_GAPS
    return np.asarray(priors.NOTHING_LEFT * -np.expm1(-np.maximum(room_below - free, 0) / scale))


def _too_rough(roughness: Array, smooth: Array, thinning: Array) -> Array:
    """Shallow corrosion is too little rougher than intact steel for a cell to show it, but a diameter of bar does."""
    weight = smooth * neighbourhood_mean(smooth) ** 2 * np.isfinite(roughness)
    sound = thinning < 2 * priors.ROLLED_AREA_ERROR
    sums, counts = (weight * np.nan_to_num(roughness)).sum(axis=1), weight.sum(axis=1)
    if not counts[sound].sum() > 1:
        return np.zeros((len(thinning), len(STRAINS)))
    sums, counts = ndimage.uniform_filter1d([sums - counts * sums[sound].sum() / counts[sound].sum(), counts], 9)
    excess = (sums / (counts + 0.5) * ~sound)[:, None] - priors.ROUGHNESS_SCATTER / 4 - priors.ROUGHENING * STRAINS
    penalty = (np.maximum(excess, 0) / priors.ROUGHNESS_SCATTER) ** 2 / ROWS_PER_DIAMETER
    return np.asarray(np.minimum(penalty, priors.MOST_FOR_ROUGHNESS) * (STRAINS > 0))


def _as_corroded_floor(scatter: Array, support: Array, per_ring: float, thinning: Array, diameter: float) -> Array:
    """That a smooth surface at each depth is corroded, over that it is intact: corrosion's relief grows with depth.

    `scatter` is the variance of each ring's smooth cells, and `per_ring` the independent samples that a ring holds.
    """
    samples = support * per_ring
    sound = samples**2 * (thinning < 2 * priors.ROLLED_AREA_ERROR)
    if not sound.sum() > 0:
        return np.zeros((len(scatter), len(STRAINS)))
    intact = np.average(scatter, weights=sound) + 1e-12
    samples, squares = ndimage.uniform_filter1d([samples, samples * scatter], 5)[..., None]
    ratios = []
    for relief, weight in priors.FLOOR_RELIEFS.items():
        corroded = intact + (relief * STRAINS * diameter / 4) ** 2
        ratios.append(weight + (squares * (1 / intact - 1 / corroded) - samples * np.log(corroded / intact)) / 2)
    # Cells were chosen for being smooth, so only a ring that is smooth all round can be too smooth.
    ratio = np.max(ratios, axis=0)
    return np.asarray(np.where(ratio > 0, ratio, ratio * ease(2.5 * support - 1.25)[:, None]))


def _slack_fits(level: Array, untouched: Array, relief: Array, support: Array) -> Array:
    """(rings, slack states). Beside rough corrosion, an arc of smooth steel is more likely intact than evenly lost."""
    even = level - priors.ARC_ONLY * np.maximum(level, 0) * ease(1 - support / 0.75)[:, None]
    rough = np.minimum(relief, np.clip(level, 0, priors.ROUGH_FLOOR))
    even += np.maximum(rough, priors.SMOOTH_FLOOR)
    shoulder = even[:, states.FLOORS[0] // 2 :].max(axis=1) + np.log(priors.ON_SHOULDER)
    # It may also lie under rough corrosion, just as a plateau may.
    shoulder = np.maximum(shoulder, -untouched[:, np.searchsorted(STRAINS, priors.DEEPEST_PLATEAU)])
    return np.column_stack([level[:, 0] - untouched[:, 0], shoulder, even[:, states.FLOORS]])


def _jump_fits(loss: Array, variance: Array, is_steel: Array) -> Array:
    """That a yield front crosses each ring. It lowers all cells at once, where the rim of a patch would spare some.

    `loss` is each cell's depth as a strain, and `variance` that of an intact cell. With x the step across the front, J
    the plateau, and s the usual step of a cell so deep, Cauchy's distribution gives (s² + x²) / (s² + (x - J)²).
    """
    half = int(priors.FRONT_WIDTH_D * ROWS_PER_DIAMETER / 2)
    sides, fits = (slice(None, -2 * half), slice(2 * half, None)), []
    for (outer, inner), (plateau, share) in product([sides, sides[::-1]], priors.PLATEAUS.items()):
        usual = variance[outer] + variance[inner] + (priors.STEP_OVER_DEPTH * np.maximum(loss[outer], 0)) ** 2
        step = loss[inner] - loss[outer]
        log_ratio = np.log((usual + step**2) / (usual + (step - plateau) ** 2)) * is_steel[outer] * is_steel[inner]
        fits.append(share / 2 * np.exp(priors.STEPS_IN_RING * log_ratio.mean(axis=1)))
    return np.pad(np.log(sum(fits)), half)


def _hardened_by_bending(fitter: Fitter, fit: BarFit) -> Array:
    """Bending strains the steel, by κ r at the outer fibre, and so hardens it, but leaves its area as it was."""
    cells = fitter.cells
    curvature = (fitter.course.curvature + np.diff(fit.centre, 2, axis=0)) / cells.step**2
    curvature = ndimage.uniform_filter1d(curvature, ROWS_PER_DIAMETER // 2, axis=0, mode="nearest")
    outer_strain = np.pad(np.hypot(*curvature.T), 1, mode="edge") * cells.diameter / 2
    return np.asarray(np.log1p(priors.BENDING_HARDENS * outer_strain))


def _carrying_area(fitter: Fitter, size: Array, height: Array, smooth_height: Array) -> Array:
    """The square of each ring's radius, with what corrosion took below its smooth steel averaged along the bar."""
    cells = fitter.cells
    smooth_radius = ndimage.median_filter(size + smooth_height, 3, mode="nearest")  # a front's ring may show it badly
    left = (((size[:, None] + height) / smooth_radius[:, None]) ** 2 * cells.seen).sum(axis=1)
    rings = priors.YIELDS_TOGETHER_D * cells.diameter / cells.step
    left, seen = ndimage.gaussian_filter1d([left, cells.seen.sum(axis=1)], rings, mode="nearest")
    return np.asarray(smooth_radius**2 * (left + 1e-6) / (seen + 1e-6))
