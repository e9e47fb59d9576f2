"""A bar that was scanned in segments, as one result. Its page and its columns are then those of any other bar."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from rebarscan._numerics.arrays import Array
from rebarscan.analysis import Result
from rebarscan.analysis.assembly import with_one_interval, with_variability
from rebarscan.campaign.joining import Joined, Placed
from rebarscan.damage import Chalmers
from rebarscan.damage.mass import total_mass
from rebarscan.findings.skin import ANGLES, MOST_SLICES, Skin
from rebarscan.notices import sentences

Found = TypeVar("Found")


def whole_bar(joined: Joined, name: str) -> Result:
    """Without its forces. What only one segment can have, such as its ribs, is that of the hook's segment."""
    segments = joined.segments
    results = [each.result for each in segments]
    if len(results) == 1:
        return replace(results[0], notices=joined.notices, warnings=sentences(joined.notices))
    last, profile = results[-1], joined.profile()
    worst = max(segments, key=lambda each: each.result.weakest.loss_percent or 0)
    corrosion, weakest = with_one_interval(joined.corrosion, _moved(worst.result.weakest, worst))
    dates, comments = zip(*((each.provenance.checked, each.provenance.comment) for each in results), strict=True)
    provenance = replace(
        last.provenance,
        file=" | ".join(each.provenance.file or "" for each in results[::-1]),
        sha256=" ".join(each.provenance.sha256 for each in results[::-1]),
        checked=max(dates) if all(dates) else None,
        comment=" ".join(filter(None, comments)) or None,
    )

    def gathered(kind: str) -> list[Any]:
        return [_moved(each, segment) for segment in segments for each in getattr(segment.result, kind)]

    moments = [each.variability.min_second_moment_percent for each in results if each.variability]
    whole = replace(
        last,
        name=name,
        length_mm=sum(each.length_mm for each in results),
        nominal=joined.nominal,
        corrosion=corrosion,
        weakest=weakest,
        pits=sorted(gathered("pits"), key=lambda pit: -pit.depth_mm),
        patches=sorted(gathered("patches"), key=lambda patch: -patch.depth_mm),
        dents=gathered("dents"),
        covers=gathered("covers"),
        bends=gathered("bends"),
        covered_length_mm=sum(each.covered_length_mm or 0 for each in results),
        severed_mm=[float(segment.station(cut)) for segment in segments for cut in segment.result.severed_mm],
        yield_zones=joined.zones,
        other_readings=[],  # each is of one segment, whose page has it
        parts=[],
        chalmers=Chalmers(None, None, None, None, None, None, circular_slices=0),
        mass=total_mass([each.mass for each in results]),
        before=None,
        place=None,
        set_aside=[],
        exposure=next((each.exposure for each in results if each.exposure), None),
        fracture=next((_moved(each.result.fracture, each) for each in segments if each.result.fracture), None),
        warnings=sentences(joined.notices),
        notices=joined.notices,
        provenance=provenance,
        profile=profile,
        _residual=joined.residual(),
        _live=None,
        _plan=None,
        _skin=_joined_skin(segments, int(np.abs(profile["station_mm"] - weakest.station_mm).argmin())),
    )
    return with_variability(whole, None if None in moments else min(each or 0.0 for each in moments))


def _moved(found: Found, segment: Placed) -> Found:
    """A finding of that segment, with the stations of the whole bar."""
    own: Any = found
    if hasattr(found, "station_mm"):
        return replace(own, station_mm=float(segment.station(own.station_mm)))  # type: ignore[no-any-return]
    start, end = sorted(segment.station(np.array([own.start_mm, own.end_mm])).tolist())
    return replace(own, start_mm=start, end_mm=end)  # type: ignore[no-any-return]


def _joined_skin(segments: list[Placed], weakest_row: int) -> Skin:
    """The segments' surfaces end to end. How each was turned about its axis is unknown."""
    counts = [len(each.result.profile["station_mm"]) for each in segments]
    stride = (sum(counts) - 1) // MOST_SLICES + 1
    slices, parts = np.union1d(np.arange(0, sum(counts), stride), weakest_row), list[list[Array]]()
    for segment, first, count in zip(segments, np.cumsum([0, *counts]), counts, strict=False):
        skin, own = (
            segment.result._surface(columns=ANGLES),
            slices[(slices >= first) & (slices < first + count)] - first,
        )
        own = own if segment.sign > 0 else count - 1 - own
        rows = np.rint(np.interp(own, skin.slices, np.arange(len(skin.slices)))).astype(np.intp)
        frames = skin.frames[rows] * [segment.sign, segment.sign, 1]
        if parts:
            frames[:, 0] += parts[-1][-1][-1, 0] - frames[0, 0]
        bare = np.isfinite(skin.depth) if skin.bare is None else skin.bare
        parts.append([*(each[rows] for each in (bare, skin.radius, skin.depth, skin.thinning, skin.centre)), frames])
    bare, radius, depth, thinning, centre, frames = (np.concatenate(each) for each in zip(*parts, strict=True))
    frames[:, 0] -= (frames[:, 0].min(axis=0) + frames[:, 0].max(axis=0)) / 2
    return Skin(slices, stride, radius, depth, thinning, centre, frames, bare)
