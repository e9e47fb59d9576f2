"""Each statistic against a closed form, on bars and records that were made with a known law and correlation."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import ndimage, signal, stats

import rebarscan
from rebarscan import plots
from rebarscan._numerics.correlation import autocorrelation, scale_of_fluctuation
from rebarscan.damage.laws import fitted_laws
from rebarscan.damage.variability import Sampled, variability_of
from rebarscan.simulate import Bar, Leg, Pit, Ribs, Scanner
from rebarscan.simulate.writing import cloud_bytes
from tests.commands import call, rows_of

RADIUS, AREA = 8, 64 * np.pi


def gaussian_field(count, scale, rng):
    """Of unit variance. Its autocorrelation is exp(-π (lag / scale)²), whose integral is that scale."""
    width = scale / (2 * np.sqrt(np.pi))
    return ndimage.gaussian_filter1d(rng.normal(size=count), width, mode="wrap") * np.sqrt(scale)


def markov_field(count, scale, rng):
    """Its autocorrelation is exp(-2 lag / scale)."""
    kept = np.exp(-2 / scale)
    return signal.lfilter([np.sqrt(1 - kept**2)], [1, -kept], rng.normal(size=count + 5 * scale))[-count:]


def record(area, step=0.5, depth=None, pits=()):
    return Sampled(step, area, np.zeros(len(area)) if depth is None else depth, AREA, 0.1, 1e4, list(pits), None, None)


@pytest.mark.parametrize("field", [gaussian_field, markov_field])
@pytest.mark.parametrize("scales", [15, 60])
def test_the_scale_of_fluctuation_is_near_the_true_one_and_its_interval_holds(field, scales):
    rng = np.random.default_rng(scales)
    records = [field(20 * scales, 20, rng) for _ in range(200)]
    found = [scale_of_fluctuation(autocorrelation([each]), [len(each)]) for each in records]
    assert np.median([each.value for each in found]) == pytest.approx(20, rel=0.1 + 1.5 / scales)  # low if short
    assert np.mean([each.lower < 20 < each.upper for each in found]) > 0.92


def test_gaps_do_not_bias_the_autocorrelation():
    values = markov_field(60_000, 20, np.random.default_rng(1))
    values[np.arange(60_000) % 90 < 30] = np.nan
    assert autocorrelation([values])[:40] == pytest.approx(np.exp(-np.arange(40) / 10), abs=0.05)


def test_the_fits_are_those_of_scipy():
    area = stats.weibull_min(30, scale=190).rvs(500, random_state=1)
    theirs = {
        "normal": stats.norm(*stats.norm.fit(area)),
        "lognormal": stats.lognorm(*stats.lognorm.fit(area, floc=0)),
        "weibull": stats.weibull_min(*stats.weibull_min.fit(area, floc=0)),
        "gumbel_min": stats.gumbel_l(*stats.gumbel_l.fit(area)),
    }
    for fit in fitted_laws(area, 50):
        law = theirs[fit.law]
        assert fit.density(area) == pytest.approx(law.pdf(area), rel=1e-3)
        assert fit.distance == pytest.approx(stats.kstest(area, law.cdf).statistic, abs=1e-4)
        assert fit.log_likelihood == pytest.approx(law.logpdf(area).sum() / 10, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "law"),
    [
        ("normal", stats.norm(140, 18)),
        ("lognormal", stats.lognorm(0.2, scale=120)),
        ("weibull", stats.weibull_min(6, scale=140)),
        ("gumbel_min", stats.gumbel_l(160, 10)),
    ],
)
def test_a_long_bar_shows_its_law_and_a_short_one_none_however_fine_its_slices(name, law):
    area = law.ppf(stats.norm.cdf(gaussian_field(40_000, 10, np.random.default_rng(2))))
    found = variability_of([record(area)])
    assert found.best_fit == name
    assert (found.area_std_mm2, found.area_skewness) == pytest.approx((law.std(), law.stats("s")), rel=0.05, abs=0.15)
    coarse, fine = (variability_of([record(area[:150].repeat(times), 0.5 / times)]) for times in (1, 10))
    assert fine.best_fit is None
    assert [each.weight_percent for each in fine.fits] == pytest.approx([e.weight_percent for e in coarse.fits], abs=2)


def test_a_short_bar_gives_a_reason_and_pooled_ones_a_scale():
    rng = np.random.default_rng(3)
    bars = [record(mean + 3 * gaussian_field(4000, 60, rng)[:600]) for mean in np.linspace(170, 195, 12)]
    short = variability_of([record(bars[0].area[:150])])
    assert (short.scale_of_fluctuation_mm, "75 mm of bar are too short" in short.no_scale_because) == (None, True)
    pooled = variability_of(bars)
    assert pooled.scale_of_fluctuation_lower_mm < 30 < pooled.scale_of_fluctuation_upper_mm < 60
    assert pooled.area_std_mm2 == pytest.approx(3, rel=0.12)


def test_an_element_as_long_as_the_wave_has_its_mean_over_its_trough():
    wave = np.cos(2 * np.pi * np.arange(2000) / 100)  # of 50 mm
    found = variability_of(
        [record(180 + 12 * wave, depth=1 - wave / 2, pits=[rebarscan.damage.Pit(1, 0, 1.5, 5, 5, 9)])]
    )
    by_length = {each.length_mm: each for each in found.elements}
    assert [by_length[length].mean_to_min_area for length in (50, 200)] == pytest.approx([180 / 168] * 2)
    assert by_length[50].pitting_factor == pytest.approx(1.5 / (RADIUS - np.sqrt(180 / np.pi)))
    assert (by_length[50].count, by_length[10].mean_to_min_area < 1.03) == (20, True)


def rod(radius, length, seed=0):
    """Points on a surface whose radius is a function of station and angle. It owes nothing to the simulator."""
    rng, count = np.random.default_rng(seed), int(length * 2 * np.pi * RADIUS / 0.11)
    z, angle = rng.uniform(0, length, count), rng.uniform(0, 2 * np.pi, count)
    reach = radius(z, angle) + rng.normal(0, 0.01, count)
    return np.column_stack([reach * np.cos(angle), reach * np.sin(angle), z])


def test_a_scanned_bar_gives_the_law_and_the_scale_that_it_was_made_with():
    stations = np.arange(0, 900.5, 0.5)
    area = 180 + 4 * (field := gaussian_field(len(stations), 30, np.random.default_rng(5)))
    cloud = rod(lambda z, _: np.sqrt(np.interp(z, stations, area) / np.pi), 900)
    found = rebarscan.analyze(cloud, diameter_mm=16, loaded=False).variability
    assert (found.mean_area_mm2, found.area_std_mm2) == pytest.approx((area.mean(), area.std()), rel=0.03)
    assert found.area_skewness == pytest.approx(stats.skew(field), abs=0.08)
    assert found.scale_of_fluctuation_lower_mm < 15 < found.scale_of_fluctuation_upper_mm < 35
    assert found.fits[0].location == pytest.approx(area.mean(), rel=0.002)


def test_a_flat_gives_the_second_moment_and_the_eccentricity_of_a_circle_less_its_segment():
    def radius(z, angle):
        chord = RADIUS - 2 * np.clip(3 - np.abs(z - 60) / 8, 0, 1)
        return np.minimum(RADIUS, chord / np.maximum(np.cos(angle), 1e-9))

    half = np.arccos(6 / RADIUS)
    segment, moment = RADIUS**2 * (half - np.sin(2 * half) / 2), 2 / 3 * (RADIUS * np.sin(half)) ** 3
    offset, sound = moment / (AREA - segment), np.pi * RADIUS**4 / 4
    left = sound - RADIUS**4 / 4 * (half - np.sin(4 * half) / 4) - (AREA - segment) * offset**2
    found = rebarscan.analyze(rod(radius, 120), loaded=False).variability
    assert found.min_second_moment_percent == pytest.approx(100 * left / sound, abs=0.6)
    assert found.max_eccentricity_percent == pytest.approx(100 * offset / RADIUS, abs=0.4)


@pytest.fixture(scope="module")
def pitted():
    pits = tuple(Pit(20 + 30 * n, 100 * n, 12, 8, depth, 0) for n, depth in enumerate((0.8, 1.0, 1.2, 1.4)))
    return Scanner((0.3, 0.3), 0.01).cloud(Bar(legs=(Leg(130),), pits=pits))


def test_pits_are_counted_on_the_surface_with_their_shapes(pitted):
    result = rebarscan.analyze(pitted, loaded=False)
    found = result.variability.pits
    assert (found.count, found.per_m2) == (4, pytest.approx(4e6 / (130 * np.pi * 16), rel=0.02))
    assert (found.mean_depth_mm, found.depth_std_mm) == pytest.approx((1.1, np.sqrt(0.2 / 3)), abs=0.03)
    assert (found.length_to_depth, found.width_to_depth) == pytest.approx((12 / 1.1, 8 / 1.1), rel=0.2)
    for plot in (plots.area_distribution, plots.autocorrelation, plots.against_element_length, plots.pit_depths):
        assert plot(result, Figure().add_subplot()).has_data()


def test_ribs_and_yield_leave_no_ripple(hooked_result):
    cloud = Scanner((0.3, 0.3), 0.01).cloud(Bar(legs=(Leg(160),), ribs=Ribs(10, 1)))
    result = rebarscan.analyze(cloud)
    assert np.nanstd(result.profile["area_mm2"]) > 1
    found = result.variability
    assert (found.area_cov_percent < 0.1, found.max_eccentricity_percent < 1) == (True, True)
    assert found.min_second_moment_percent > 99
    assert (found.fits, "sound bar" in found.no_scale_because) == ([], True)
    assert hooked_result.variability.mean_area_mm2 == pytest.approx(AREA, rel=0.003)


def test_a_campaign_pools_by_group_and_has_every_column_of_the_summary(pitted, scan_file, tmp_path):
    (tmp_path / "pitted.asc").write_bytes(cloud_bytes(pitted))
    (table := tmp_path / "bars.csv").write_text("bar,scans,site\nA,pitted.asc,wet\nB,bar.asc,wet\nC,bar.asc,dry\n")
    questions = ("--group-by", "site", "--columns", "pitting_factor,pits_per_m2", "--table", "csv")
    assert call("campaign", table, "--out", tmp_path / "out", "--jobs", 1, *questions) == 0
    dry, wet = rows_of(tmp_path / "out/variability.csv")
    assert (dry["bars"], wet["bars"]) == ("1", "2")
    assert float(wet["pits_per_m2"]) == pytest.approx(5e6 / (250 * np.pi * 16), rel=0.02)
    assert list(rows_of(tmp_path / "out/table.csv")[0]) == ["bar", "pitting_factor", "pits_per_m2"]
    assert '<details id="variability"' in (tmp_path / "out/report.html").read_text("utf-8")
    call("analyze", scan_file, "--out", tmp_path / "folder")
    in_folder, in_campaign = rows_of(tmp_path / "folder/summary.csv")[0], rows_of(tmp_path / "out/campaign.csv")[2]
    assert in_folder.keys() - in_campaign.keys() == {"scan_status"}
    assert in_folder["area_cov_percent"] == in_campaign["area_cov_percent"]
