"""Where a yield zone ends: the likelihood of a smooth step in strain, at every place that it could lie."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rebarscan._numerics.arrays import Array, ease
from rebarscan.strain.evidence import STRAINS, RingEvidence, front_reach

_WIDTHS = np.array([0.15, 0.4, 0.55, 0.7, 0.85, 1.1, 1.4, 1.8])  # of a front, in reaches
_PLATEAUS = np.array([0.012, 0.015, 0.018, 0.021, 0.024, 0.028, 0.034])
_HARDENINGS = np.array([0, 0.004, 0.012, 0.028, 0.06])  # strain added one reach into the zone
# Less the log of their prior: most fronts are about half a diameter wide, with a plateau of 2 %.
_UNUSUAL = ((np.log(_WIDTHS / 0.75)[:, None] / 0.6) ** 2 + ((_PLATEAUS - 0.02) / 0.007) ** 2)[..., None] / 2
_OFFSETS = np.array([0, 0.5])  # of the front's middle from a ring
_SHAPE_DOUBT = 0.08  # of a front's width, standard: no front is exactly this curve
_RUST_DOUBT = 0.25  # diameters, standard, where no steel is intact: the edge of a patch may pass for the front
_EXACT = 0.0008  # the scatter in strain of rings that trace a front
_TIE = 0.0001  # in strain; trials that fit so nearly alike are averaged, or rounding would choose between them
_LENGTH_COST = 0.02  # log-likelihood for each ring: of two zones that fit alike, the shorter is likelier
_FARTHEST_FROM_STEEL, _PLAIN_STEP = 1.6, 5.0  # diameters; and the log-likelihood of a step that counts even so
_WIDEST_SURE = 0.75  # diameters, either way; a front that is known less well is hidden


@dataclass(frozen=True)
class Front:
    station: float  # at half the jump
    foot: float  # where the strain has died out
    inner: float  # the ends of its 95 % interval, towards the zone and away from it
    outer: float
    plateau: float = 0.02
    support: float = 1.0  # the share of the surface that is intact, on its poorer side
    is_sharp: bool = False  # the strain jumps, as it does in steel with a yield plateau
    is_open: bool = False  # the zone runs off the scan
    is_gradual: bool = False  # it grows from nothing, and `station` is where it is 0.2 %
    is_hidden: bool = False  # corrosion or a gap covers it; if no step shows it, `station` is on the safe side

    @property
    def uncertainty(self) -> float:
        return max(abs(self.inner - self.station), abs(self.outer - self.station))

    @property
    def width(self) -> float:
        return 2 * abs(self.station - self.foot)


def open_front(station: float, outward: int) -> Front:
    return Front(station, station + outward, station, station, is_open=True)


def find_front(evidence: RingEvidence, inside: int, outside: int, diameter: float) -> Front | None:
    """The front between a ring of the zone and one beyond it; None if the zone may as well run off the scan there."""
    outward, step = (1 if outside > inside else -1), evidence.stations[1] - evidence.stations[0]
    likelihood, inward, reach = _likelihoods(evidence, inside, outside, diameter)
    likelihood = likelihood - _UNUSUAL
    probability = np.exp(likelihood - likelihood.max())
    probability /= probability.sum()
    by_place = probability.sum(axis=(2, 3, 4)).ravel()
    places, rising = evidence.stations[inside] + outward * inward.ravel(), np.cumsum(by_place)
    inner, outer = places[np.minimum(np.searchsorted(rising, [0.025, 0.975]), len(places) - 1)]
    seen = np.flatnonzero(np.isfinite(evidence.support))[::outward]
    last, at_end = evidence.stations[seen[-1]], evidence.support[seen[-int(1.5 * diameter / step) :]].mean()
    may_run_off = outward * (outer - last) > 0
    if may_run_off and outward * (last - inner) < _WIDEST_SURE * diameter and at_end > 0.15:
        return None
    width = float(probability.sum(axis=(0, 1, 3, 4)) @ _WIDTHS * reach)
    plateau = float(probability.sum(axis=(0, 1, 2, 4)) @ _PLATEAUS)
    sharp = width < _WIDTHS[-2] * reach or plateau > _PLATEAUS[2]
    safe, bold = places[np.minimum(np.searchsorted(rising, [0.1, 0.9]), len(places) - 1)]
    hidden = bool(abs(bold - safe) > 2 * _WIDEST_SURE * diameter or may_run_off)
    safe = outward * min(outward * safe, outward * last - diameter / 2) if may_run_off else safe
    station = float(safe if hidden else by_place @ places)
    # A step far from the zone's last intact steel may be the edge of a patch.
    shown = evidence.stations[(evidence.support > 0.1) & (outward * (station - evidence.stations) > reach / 2)]
    if len(shown) and outward * (station - (last_shown := shown[::outward][-1])) > _FARTHEST_FROM_STEEL * diameter:
        inner, hidden = min(inner, last_shown, key=lambda place: outward * place), True
        if np.interp(station, evidence.stations, evidence.steps[int(outward > 0)]) < _PLAIN_STEP:
            station = float(last_shown + outward * reach / 2)
    support = min(_mean_support(evidence, station + side * reach / 2, reach / 2 + step) for side in (-1, 1))
    if support > 0.3 and (exact := _fit_step(evidence, station, outward, reach)):
        station, width = exact
    margin = 1.96 * np.linalg.norm([_SHAPE_DOUBT * width, step / 7, _RUST_DOUBT * diameter * (1 - support) ** 2])
    inner, outer = (
        station + sign * np.hypot(end - station, margin) for sign, end in ((-outward, inner), (outward, outer))
    )
    return Front(
        station,
        station + outward * width / 2,
        float(inner),
        float(outer),
        plateau,
        support,
        sharp,
        is_hidden=hidden or support < 0.03,
    )


def _mean_support(evidence: RingEvidence, station: float, reach: float) -> float:
    near = np.abs(evidence.stations - station) < reach
    return float(np.nansum(evidence.support[near]) / max(near.sum(), 1))


def _fit_step(evidence: RingEvidence, guess: float, outward: int, reach: float) -> tuple[float, float] | None:
    """The middle and the width of a front by least squares, if the steel is smooth enough for that to add anything."""
    rows = np.flatnonzero((np.abs(evidence.stations - guess) < 1.2 * reach) & (evidence.support > 0.2))[::-outward]
    rows = rows[np.maximum.accumulate(evidence.strain[rows]) < 0.04]  # the curve holds for early hardening only
    if len(rows) < 6:
        return None
    inward, strain = outward * (guess - evidence.stations[rows]), evidence.strain[rows]
    middle, width = 0.0, 0.9 * reach
    for span in (1, 0.2, 0.05):
        trials = np.linspace(-span, span, 11)
        middles, widths = (grid.ravel() for grid in np.meshgrid(middle + 0.5 * reach * trials, width * 2.5**trials))
        along = inward - middles[:, None]
        step = ease(along / widths[:, None] + 0.5)
        design = np.stack([np.ones_like(step), step, step * (np.maximum(along, 0) / reach) ** 2], axis=1)
        right = design @ strain
        fitted = np.linalg.solve(design @ design.transpose(0, 2, 1) + 1e-9 * np.eye(3), right[..., None])[..., 0]
        explained = (fitted * right).sum(axis=1) - (0.1 * (fitted[:, 1] - 0.02)) ** 2
        best = int(explained.argmax())
        weights = np.exp((explained - explained[best]) / _TIE**2)
        middle, width = (float(np.average(values, weights=weights)) for values in (middles, widths))
    scatter = np.sqrt(((strain - fitted[best] @ design[best]) ** 2).sum() / (len(rows) - 5))
    return (
        (guess - outward * middle, width)
        if scatter < _EXACT and _PLATEAUS[0] < fitted[best, 1] < _PLATEAUS[-1]
        else None
    )


def given_front(evidence: RingEvidence, station: float, outward: int, diameter: float) -> Front:
    """A front whose middle the user gave. Its strain reaches past that only as far as the scan shows."""
    step = evidence.stations[1] - evidence.stations[0]
    beyond, widths = outward * (evidence.stations - station), np.r_[step / 100, _WIDTHS * front_reach(diameter)]
    near = np.flatnonzero((beyond > 0) & (beyond < front_reach(diameter)))
    strain = _PLATEAUS[:, None, None] * ease(0.5 - beyond[near] / widths[:, None])
    likelihood = evidence.strained[near, _nearest(strain)].sum(axis=2) - 0.5 * (widths > step / 2)
    plateau, width = np.unravel_index(likelihood.argmax(), likelihood.shape)
    return Front(station, station + outward * widths[width] / 2, station, station, float(_PLATEAUS[plateau]))


def _nearest(strain: Array) -> Array:
    return np.asarray(np.minimum(np.rint(strain / STRAINS[1]), len(STRAINS) - 1).astype(np.intp))


def _likelihoods(evidence: RingEvidence, inside: int, outside: int, diameter: float) -> tuple[Array, Array, float]:
    """By ring, offset, width, plateau and hardening; each front's distance from the inside ring; and the reach."""
    outward, step = (1 if outside > inside else -1), evidence.stations[1] - evidence.stations[0]
    reach = front_reach(diameter)
    half = int(np.ceil(reach / step))
    rows = inside + outward * np.arange(-half, abs(outside - inside) + half + 1)
    on_bar = (rows >= 0) & (rows < len(evidence.stations))
    rows = np.clip(rows, 0, len(evidence.stations) - 1)
    strained, yielded = evidence.strained[rows] * on_bar[:, None], (evidence.yielded[rows] - _LENGTH_COST) * on_bar
    strained[:, -1] = np.maximum(strained[:, -1], yielded)
    steps = (evidence.steps[int(outward > 0), rows] * on_bar)[half:-half]
    behind = np.r_[0, np.cumsum(yielded)][: -2 * half - 1] + steps
    # Only fronts near those that a bare step favours are worth their cost.
    bare = np.cumsum(yielded)[half:-half] + steps
    close = np.flatnonzero(bare > bare.max() - 12)
    chosen = np.arange(max(close[0] - half, 0), min(close[-1] + half + 1, len(bare)))

    depth = (_OFFSETS[:, None] - np.arange(-half, half + 1))[:, None, None, None] * step / reach
    jump = _PLATEAUS[:, None, None] + _HARDENINGS[:, None] * np.maximum(depth, 0) ** 2
    levels = _nearest(ease(0.5 + depth / _WIDTHS[:, None, None, None]) * jump)
    picks = np.zeros((2 * half + 1, len(STRAINS), levels[..., 0].size), np.float32)
    picks[np.arange(2 * half + 1), levels.reshape(-1, 2 * half + 1), np.arange(picks.shape[2])[:, None]] = 1
    windows = sliding_window_view(strained.astype(np.float32), (2 * half + 1, len(STRAINS)))[chosen, 0]
    likelihood = windows.reshape(len(chosen), -1) @ picks.reshape(-1, picks.shape[2]) + behind[chosen, None]
    return likelihood.reshape(len(chosen), *levels.shape[:-1]), (chosen[:, None] + _OFFSETS) * step, reach
