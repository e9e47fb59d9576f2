"""Yield zones and their fronts, read off the probability that each ring has yielded."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from rebarscan._numerics.arrays import COVERAGE, Array, ease, runs
from rebarscan.intact import ROLLED_DRIFT
from rebarscan.relief.cells import ROWS_PER_DIAMETER
from rebarscan.settings import Spans
from rebarscan.strain import priors
from rebarscan.strain.evidence import RingEvidence
from rebarscan.strain.load import Posterior
from rebarscan.surface import ScannedBar


@dataclass(frozen=True)
class Front:
    """One end of a zone. Its places are stations in mm."""

    station: float  # at half the jump, or at the proof strain
    foot: float  # where the strain has died out
    inner: float  # the end of its 95 % interval towards the zone
    outer: float  # and that away from it
    force: float | None = None  # there, over f_y A_n
    force_error: float | None = None  # standard
    is_open: bool = False  # the zone runs off the scan

    @property
    def uncertainty(self) -> float:
        """The half-width that holds its interval."""
        return max(abs(self.inner - self.station), abs(self.outer - self.station))


@dataclass(frozen=True)
class Zone:
    """A stretch that yielded."""

    start: Front
    end: Front
    rule: str  # half_jump, proof_strain, grip or given

    @property
    def span(self) -> tuple[float, float]:
        """From front to front."""
        return self.start.station, self.end.station

    @property
    def strained(self) -> tuple[float, float]:
        """From foot to foot."""
        return self.start.foot, self.end.foot


def possible_stretches(posterior: Posterior, edge: float, chance: float) -> list[tuple[int, int]]:
    """Runs of rings whose probability of yield passes `edge`, and that have that `chance` of being plainly thinned."""
    may_be_thin = posterior.quantile(1 - chance) > priors.LEAST_STRAIN
    return _holding(posterior.yielded > edge, may_be_thin & (posterior.yielded > chance))


def _holding(mask: Array, seeds: Array) -> list[tuple[int, int]]:
    """The runs of the mask that hold a seed."""
    return [(start, stop) for start, stop in runs(mask) if seeds[start:stop].any()]


def shows_yield(posterior: Posterior, evidence: RingEvidence) -> Array:
    """Rings that show their strain themselves: by marks that have spread, or by a diameter of thinner, intact steel."""
    strain = posterior.mean_strain
    if evidence.spread:
        is_shown = (strain > priors.PROOF_STRAIN) & (evidence.spread.sure_strain > strain / 2)
    else:
        is_intact = ndimage.uniform_filter(evidence.support, ROWS_PER_DIAMETER) >= priors.PLAINLY_INTACT
        is_shown = is_intact & (strain > priors.FAINT * evidence.texture_as_strain)
    return np.asarray(ndimage.grey_opening(is_shown & evidence.is_bare, ROWS_PER_DIAMETER + 1))


def found_zones(posterior: Posterior, evidence: RingEvidence, bar: ScannedBar, is_gripped: bool) -> list[Zone]:
    """Each stretch that has surely yielded somewhere."""
    # A gap that is narrower than a front parts no zones.
    posterior = replace(posterior, yielded=ndimage.grey_closing(posterior.yielded, ROWS_PER_DIAMETER // 2))
    corroded = 0 if evidence.spread else ease(1 - evidence.support / (2 * priors.PLAINLY_INTACT))
    mimicked = priors.DEEPEST_DIP + priors.DEEPEST_RAMP * corroded * (1 - posterior.as_measured)
    least = priors.LEAST_STRAIN + (mimicked - priors.LEAST_STRAIN) * posterior.gradual
    is_sure = (posterior.yielded > 1 - priors.POSSIBLE) & (posterior.mean_strain > least)
    spans, rings = _holding(posterior.yielded > priors.ZONE_ENDS_AT, is_sure), len(evidence.stations)
    rule = "grip" if is_gripped else "proof_strain" if posterior.gradual > 0.5 else "half_jump"
    zones = []
    for number, (start, stop) in enumerate(spans):
        # A front is sought no farther out than halfway to the next zone.
        first = (spans[number - 1][1] + start) // 2 if number else 0
        last = (stop + spans[number + 1][0] + 1) // 2 if number + 1 < len(spans) else rings
        surest = start + int(posterior.mean_strain[start:stop].argmax())
        before, after = np.arange(surest, first - 1, -1), np.arange(surest, last)
        lower = _front(posterior, evidence, before, -1, bar.diameter) if start else _open(0, -1)
        upper = _front(posterior, evidence, after, 1, bar.diameter) if stop < rings else _open(bar.length, 1)
        zones.append(Zone(lower, upper, rule))
    return zones


def given_zones(given: Spans, posterior: Posterior, stations: Array, length: float) -> list[Zone]:
    """The user's, as far as they lie on the bar. The strain reaches past their ends only where the rings show it."""
    is_strained = posterior.mean_strain > priors.STRAIN_STEP / 2

    def front(station: float, outward: int) -> Front:
        if not 0 < station < length:
            return _open(length if outward > 0 else 0, outward)
        beyond = is_strained[outward * (stations - station) > 0][::outward]
        reach = (stations[1] - stations[0]) * int(np.append(beyond, False).argmin())
        return Front(station, station + outward * reach, station, station)

    return [Zone(front(start, -1), front(end, 1), "given") for start, end in given if start < length and end > 0]


def as_found(given: Front, found: list[Front], unsettled: Spans) -> Front:
    """The front that was found in the same unsettled stretch as this one, or else this one."""
    for start, end in unsettled:
        for front in found:
            if start <= min(front.station, given.station) and max(front.station, given.station) <= end:
                return front
    return given


def _open(station: float, outward: int) -> Front:
    return Front(station, station + outward, station, station, is_open=True)


def _front(posterior: Posterior, evidence: RingEvidence, rings: Array, outward: int, diameter: float) -> Front:
    """Among these rings, which run outwards from inside the zone."""
    stations, yielded = evidence.stations[rings], posterior.yielded[rings]
    # The probability that the zone reaches each ring, which can only fall.
    inside = np.logical_and.accumulate(yielded > priors.ZONE_ENDS_AT)
    highest_beyond = np.maximum.accumulate((yielded * inside)[::-1])[::-1]
    reaches = np.where(inside, highest_beyond, np.minimum.accumulate(yielded))
    levels = np.array([1 - priors.POSSIBLE, priors.ZONE_ENDS_AT, 0.5, priors.POSSIBLE])
    inner, safe, middle, outer = np.interp(-levels, -reaches, stations).tolist()
    # The load is a prior and no law, so it is not trusted far beyond the last steel that shows yield.
    shown = stations[np.flatnonzero(inside & shows_yield(posterior, evidence)[rings]).max(initial=0)]
    if posterior.gradual < 0.5 and abs(middle - shown) > priors.FARTHEST_UNSEEN_D * diameter:
        inner = outward * min(outward * inner, outward * shown)
    width = priors.FRONT_WIDTH_D * diameter
    if abs(outer - inner) > priors.HIDDEN_FRONT_D * diameter:
        station = safe
    elif posterior.gradual > 0.5:
        station = middle
    else:
        station, width = _fit_jump(evidence, middle, abs(outer - inner) / 4, outward, diameter)

    near = np.abs(evidence.stations - station) < priors.FRONT_WIDTH_D * diameter
    errors_d = (
        priors.FRONT_ERROR_D,
        priors.FRONT_ERROR_UNDER_RUST_D * (1 - evidence.support[near].mean()) ** 2,
        priors.TOE_ERROR_D * posterior.gradual,
    )
    margin = COVERAGE * diameter * float(np.linalg.norm(errors_d))
    # With no jump to mark it, the front may lie wherever the strain is no more than rolling can mimic.
    is_plain = inside & (posterior.mean_strain[rings] > priors.PROOF_STRAIN + COVERAGE * ROLLED_DRIFT)
    faint = abs(station - stations[np.flatnonzero(is_plain).max(initial=0)]) * (posterior.gradual > 0.5)
    return Front(
        station=station,
        foot=station + outward * width / 2,
        inner=station - outward * float(max(np.hypot(inner - station, margin), faint)),
        outer=station + outward * float(np.hypot(outer - station, margin)),
        force=float(np.interp(station, evidence.stations, posterior.force)),
        force_error=float(np.interp(station, evidence.stations, posterior.force_error)),
    )


def _fit_jump(evidence: RingEvidence, near: float, error: float, outward: int, diameter: float) -> tuple[float, float]:
    """A front's mean place and width, more finely than the rings lie. The chain gives its place as `near` ± `error`.

    With x the depth into the zone, the rings' thinning is fitted by a + (b + c x²) · step(x / width). The linear
    unknowns a, b and c have normal priors, and are integrated out.
    """
    inward = outward * (near - evidence.stations) / diameter
    rings = np.abs(inward) < 2 * priors.FRONT_WIDTH_D
    shifts, log_widths = np.linspace(-0.5, 0.5, 17) * priors.FRONT_WIDTH_D, np.linspace(-0.9, 0.9, 7)
    shift, log_width = (each.ravel() for each in np.meshgrid(shifts, log_widths))
    depth = inward[rings] + shift[:, None]
    step = ease(depth / (priors.FRONT_WIDTH_D * np.exp(log_width[:, None])) + 0.5)
    jump, jump_scatter = priors.JUMP
    rise = priors.HARDENING_RISE * np.maximum(depth, 0) ** 2
    terms = [np.full(step.shape, ROLLED_DRIFT), jump_scatter * step, rise * step]
    design = np.stack(terms, axis=1) / evidence.thinning_error[rings]
    miss = (evidence.thinning[rings] - jump * step) / evidence.thinning_error[rings]
    normal, right = design @ design.swapaxes(1, 2) + np.eye(3), design @ miss[..., None]
    explained = (np.linalg.solve(normal, right) * right).sum(axis=(1, 2))
    chi_square = (miss**2).sum(axis=1) - explained + np.linalg.slogdet(normal)[1]
    chi_square += (shift / (error / diameter + priors.FRONT_WIDTH_D / 4)) ** 2
    chi_square += (log_width / priors.FRONT_WIDTH_SCATTER) ** 2
    weights = np.exp((chi_square.min() - chi_square) / 2)
    moved, wider = np.average([shift, log_width], axis=1, weights=weights).tolist()
    return near + outward * diameter * moved, priors.FRONT_WIDTH_D * diameter * float(np.exp(wider))
