"""Joins the segments that a bar was cut into: one nominal section, one profile, and zones that span the cuts."""

from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.analysis import Measured, Result
from rebarscan.comparison import SPREADS, TYPED, OutsideKnowledge, SizeReading
from rebarscan.damage import Corrosion, KnownSection, Nominal, YieldZone
from rebarscan.damage.corrosion import Losses, corrosion_levels
from rebarscan.damage.nominal import nominal_of
from rebarscan.errors import RebarScanError
from rebarscan.findings.shape import Hook
from rebarscan.forces.residual import Errors, Pull, ResidualBar, Slices
from rebarscan.notices import Notice, gravest_first, notice
from rebarscan.strain import LEAST_STRAIN

_THINNEST_SEGMENT = 0.75  # of the thickest's area; uniform strain stays under 25 %, and the next bar size is smaller


@dataclass(frozen=True)
class Placed:
    """A segment on the joined bar, whose stations are those of the hook's segment; the others lie below 0."""

    result: Result
    origin: float
    sign: int
    number: int = 0  # in the order in which the row names its scans, from 0

    def station(self, own: Array | float) -> Array:
        return np.asarray(self.origin + self.sign * own)

    def zones(self) -> list[YieldZone]:
        return [self._zone(zone) for zone in self.result.yield_zones[:: self.sign]]

    def undecided(self) -> list[tuple[float, float]]:
        spans = (self.station(np.array(span)) for span in self.result._residual.undecided)
        return [(float(span.min()), float(span.max())) for span in spans]

    def _zone(self, zone: YieldZone) -> YieldZone:
        start, end = sorted(self.station(np.array([zone.start_mm, zone.end_mm])).tolist())
        if self.sign < 0:
            zone = replace(
                zone, open_start=zone.open_end, open_end=zone.open_start,
                start_uncertainty_mm=zone.end_uncertainty_mm, end_uncertainty_mm=zone.start_uncertainty_mm,
                start_area_mm2=zone.end_area_mm2, start_area_uncertainty_mm2=zone.end_area_uncertainty_mm2,
                end_area_mm2=zone.start_area_mm2, end_area_uncertainty_mm2=zone.start_area_uncertainty_mm2,
            )  # fmt: skip
        return replace(zone, start_mm=start, end_mm=end)


@dataclass(frozen=True)
class Joined:
    segments: list[Placed]  # by rising station, so the hook's is last
    nominal: Nominal
    corrosion: Corrosion | None
    zones: list[YieldZone]
    errors: Errors
    notices: list[Notice]

    @property
    def in_order(self) -> list[Placed]:
        """As the row names them."""
        return sorted(self.segments, key=lambda each: each.number)

    @property
    def hook(self) -> Hook | None:
        return self.segments[-1].result.hook

    def residual(self) -> ResidualBar:
        last = self.segments[-1].result._residual
        step = next(each.step for segment in self.segments if (each := segment.result._residual.slices))
        slices, undecided = (
            Slices.of(self.profile(), self.nominal, step, last.kind),
            [u for s in self.segments for u in s.undecided()],
        )
        mean_area = self.corrosion.mean_area_mm2 if self.corrosion else None
        if (seen := min(each.result._residual.seen_share for each in self.segments)) < 1:
            mean_area = float(slices.area.mean())
        return ResidualBar(
            self.nominal,
            mean_area,
            last.kind,
            slices,
            self.errors,
            self.hook,
            self.zones,
            undecided,
            seen,
            self._pull(),
            is_severed=any(each.result.severed_mm for each in self.segments),
            broke_at=next((float(s.station(z.station_mm)) for s in self.segments if (z := s.result.fracture)), None),
        )

    def _pull(self) -> Pull:
        pulls = [(segment, pull) for segment in self.segments if (pull := segment.result._residual.pull)]
        station = np.concatenate([segment.station(pull.station) for segment, pull in pulls])
        force = np.concatenate([pull.force for _, pull in pulls])
        error = np.concatenate([pull.error for _, pull in pulls])
        as_measured = min((pull.as_measured for segment, pull in pulls if segment.result.yield_zones), default=1.0)
        order = np.argsort(station)
        return Pull(station[order], force[order], error[order], as_measured)

    def profile(self) -> dict[str, Array]:
        """Without the coordinates, as each scan has a frame of its own."""
        parts = []
        for number, segment in enumerate(self.segments[::-1], 1):
            own = segment.result.profile
            part = {name: own[name] for name in own if not name.startswith(("x_", "y_", "z_"))}
            if any(each.result.exposure for each in self.segments):
                part = {"seen_percent": 100 + 0 * own["station_mm"], "alike_loss_percent": own["loss_percent"]} | part
            part |= {"station_mm": segment.station(own["station_mm"]), "segment": np.full(len(own["status"]), number)}
            parts.append({name: values[:: segment.sign] for name, values in part.items()})
        return {name: np.concatenate([part[name] for part in parts[::-1]]) for name in parts[0]}


def join(segments: list[Measured], diameter: float | None) -> Joined:
    """Segments in their order along the bar. As in the thesis, the diameter counts only if no surface is intact."""
    fallback = KnownSection.of_circle(np.pi * diameter**2 / 4, "diameter") if diameter else None
    numbers = {segment.name: number for number, segment in enumerate(segments)}
    results = [segment.geometry() for segment in segments]
    if results[-1].hook and not results[0].hook:
        segments, results = segments[::-1], results[::-1]
    areas = [result.nominal.area_mm2 for result in results]
    if min(areas) < _THINNEST_SEGMENT * max(areas):
        raise RebarScanError(f"sections of {min(areas):.0f} and {max(areas):.0f} mm² are not those of one bar")
    notices = []
    rolled = _rolled_size(segments)
    donors = [] if rolled else _unyielded_ones(results)
    if known := rolled or _shared_nominal(results, donors, fallback):
        notices += [_named(donors[0], each) for each in donors[0]._damage.notices_on_nominal] if donors else []
        results = [segment.geometry(known) for segment in segments]
    notices += [_named(result, each) if len(results) > 1 else each for result in results for each in result.notices]
    placed = [replace(each, number=numbers[each.result.name]) for each in _place(results)]
    zones = _join_zones(placed, notices)
    nominal = results[0].nominal
    losses = _join_losses(placed)
    return Joined(placed, nominal, corrosion_levels(losses, nominal), zones, Errors.of(losses), gravest_first(notices))


def _named(result: Result, found: Notice) -> Notice:
    return replace(found, message=f"{result.name}: {found.message}")


def _rolled_size(segments: list[Measured]) -> KnownSection | None:
    """That which a correction gives one segment holds for them all. Of two, the larger is the safe one."""
    given = [each.known for each in segments if each.known and each.known.nominal.source == "diameter"]
    return max(given, key=lambda known: known.nominal.area_mm2) if given and len(segments) > 1 else None


def _unyielded_ones(results: list[Result]) -> list[Result]:
    """Segments that show the section as it was rolled, longest first. The others have yielded all over."""
    intact = [result for result in results if _shows_own_size(result)]
    top = max((result.nominal.area_mm2 for result in intact), default=0)
    return sorted((r for r in intact if top / r.nominal.area_mm2 - 1 <= LEAST_STRAIN), key=_unyielded, reverse=True)


def _shows_own_size(result: Result) -> bool:
    own = result._damage.original.evidence[0]
    return own.source == "intact_surface" and own.agrees and result.nominal.source not in (*TYPED, "reference")


def _unyielded(result: Result) -> float:
    return result.corrosion.length_mm if result.corrosion else 1e-9


def _shared_nominal(results: list[Result], donors: list[Result], fallback: KnownSection | None) -> KnownSection | None:
    if not donors:
        largest = max((result.nominal for result in results), key=lambda nominal: nominal.area_mm2)
        return (
            (
                fallback
                or KnownSection(
                    largest, OutsideKnowledge((SizeReading(largest.source, largest.area_mm2, SPREADS["diameter"]),))
                )
            )
            if largest.source == "largest_sections"
            else None
        )
    if len(results) == 1:
        return None
    weights = [_unyielded(donor) for donor in donors]
    means = np.array([(donor.nominal.area_mm2, donor.nominal.perimeter_mm) for donor in donors])
    within = np.array([(donor.nominal.area_std_mm2, donor.nominal.perimeter_std_mm) for donor in donors])
    area, perimeter = mean = np.average(means, axis=0, weights=weights)
    spreads = np.sqrt(np.average(within**2 + (means - mean) ** 2, axis=0, weights=weights)).tolist()
    intact = donors[0]._damage.intact
    outside = OutsideKnowledge(
        (SizeReading.of("joined_segments", area),),
        intact.texture,
        intact.pattern,
        yielded=any(each.yield_zones for each in results),
    )
    return KnownSection(nominal_of(area, perimeter, "joined_segments", *spreads), outside)


def _place(results: list[Result]) -> list[Placed]:
    """Turn each segment so that the strains match across the cuts. A hook lies at the bar's end, not at a cut."""
    choices = [(1,), *((-1,) if result.hook else (1, -1) for result in results[1:])]
    if len(results) > 1 and not results[0].hook:
        choices[0] = (1, -1)
    strains = [_strain_at_ends(result) for result in results]

    def mismatch(signs: tuple[int, ...]) -> float:
        cuts = [(a[::up][0], b[::down][1]) for (a, up), (b, down) in pairwise(zip(strains, signs, strict=True))]
        return sum(abs(left - right) if left and right else 2 if left or right else 1 for left, right in cuts)

    placed, upper_end = [], results[0].length_mm
    for result, sign in zip(results, min(product(*choices), key=mismatch), strict=True):
        placed.append(Placed(result, upper_end - result.length_mm if sign > 0 else upper_end, sign))
        upper_end -= result.length_mm
    return placed[::-1]


def _strain_at_ends(result: Result) -> tuple[float, float]:
    """Zero where no zone runs off that end."""
    zones, strain = result.yield_zones, result.profile["plastic_strain"]
    strain = strain[np.isfinite(strain)]
    first, last = (max(float(np.median(part)), 1e-3) if len(part) else 1e-3 for part in (strain[:25], strain[-25:]))
    return first * any(zone.open_start for zone in zones), last * any(zone.open_end for zone in zones)


def _join_zones(placed: list[Placed], notices: list[Notice]) -> list[YieldZone]:
    zones = placed[0].zones()
    for lower, upper in pairwise(placed):
        following = upper.zones()
        below, above = any(zone.open_end for zone in lower.zones()), any(zone.open_start for zone in following)
        if below and above:
            zones[-1] = _merged(zones[-1], following.pop(0))
        elif below or above:
            notices.append(
                notice(
                    "zone_one_side_of_cut",
                    f"A yield zone reaches the cut between {lower.result.name} and {upper.result.name} from one side "
                    "only; check that they are one bar.",
                )
            )
        zones += following
    return zones


def _merged(lower: YieldZone, upper: YieldZone) -> YieldZone:
    known = [(z.peak_strain, z.mean_strain or 0, z.end_mm - z.start_mm) for z in (lower, upper) if z.peak_strain]
    peaks, means, lengths = np.reshape(known, (-1, 3)).T
    return replace(
        lower, end_mm=upper.end_mm, open_end=upper.open_end, end_uncertainty_mm=upper.end_uncertainty_mm,
        end_area_mm2=upper.end_area_mm2, end_area_uncertainty_mm2=upper.end_area_uncertainty_mm2,
        peak_strain=float(peaks.max()) if known else None,
        mean_strain=float(np.average(means, weights=lengths)) if known else None,
        rule=upper.rule if upper.rule == "proof_strain" else lower.rule, rib_strain=None,
    )  # fmt: skip


def _join_losses(placed: list[Placed]) -> Losses:
    parts = [segment.result._damage.losses for segment in placed]
    slices, worst = sum(len(part.loss) for part in parts), max(part.loss.max(initial=0) for part in parts)
    return Losses(
        station=np.concatenate([segment.station(part.station) for segment, part in zip(placed, parts, strict=True)]),
        area=np.concatenate([part.area for part in parts]),
        loss=np.concatenate([part.loss for part in parts]),
        level_error=max(part.level_error for part in parts),
        step=parts[0].step,
        slice_noise=max(part.slice_noise for part in parts),
        deepest=max(part.deepest for part in parts),
        mean_doubt=float(np.linalg.norm([part.mean_doubt * len(part.loss) for part in parts]) / max(slices, 1)),
        peak_doubt=max((part.peak_doubt for part in parts if part.loss.max(initial=0) >= worst), default=0.0),
        worst_doubt=max(part.worst_doubt for part in parts),
        is_lower_bound=any(part.is_lower_bound for part in parts),
        is_gone=any(part.is_gone for part in parts),
        size_error=max(part.size_error for part in parts),
        scanner_bias=max(part.scanner_bias for part in parts),
    )
