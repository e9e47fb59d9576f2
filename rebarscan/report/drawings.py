"""Which plots there are of a bar, for its page and as files."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from functools import partial
from typing import Any

from rebarscan import plots
from rebarscan.analysis import Result
from rebarscan.damage.variability import Variability
from rebarscan.plots import plan
from rebarscan.plots.capacity import Sampled
from rebarscan.plots.forces import can_sweep
from rebarscan.report.chart import Drawing


def of_forces(result: Result) -> dict[str, Drawing]:
    known: dict[Callable[..., Any], bool] = {
        plots.hook_force: can_sweep(result),
        plots.tension: result.capacity is not None,
        plots.steel_curve: result.tensile_test is not None,
    }
    known |= dict.fromkeys((plots.load_force, plots.load_strain), result.load is not None)
    known[plan.shape] = bool(result.bends) and not result.hook
    drawings: dict[str, Drawing] = {
        plot.__name__: partial(plot, result) for plot, is_known in known.items() if is_known
    }
    if place := result.place or result._plan:
        rods = [asdict(rod) for rod in result.set_aside]
        drawings["tray"] = partial(plan.tray, asdict(place), marked=place.number, set_aside=rods)
    return drawings | of_extremes(result)


def of_extremes(sampled: Sampled) -> dict[str, Drawing]:
    quantities = {"gumbel_loss": "loss_percent", "gumbel_depth": "depth_mm"} if sampled.extremes else {}
    return {name: partial(plots.gumbel, sampled, quantity=quantity) for name, quantity in quantities.items()}


def of_variability(result: Result) -> dict[str, Drawing]:
    if result.variability is None:
        return {}
    drawings: dict[str, Drawing] = {"area_distribution": partial(plots.area_distribution, result)}
    drawings |= of_groups({"": result.variability})
    if result.variability.min_second_moment_percent is not None:
        drawings["bending_and_eccentricity"] = partial(plots.bending_and_eccentricity, result)
    return drawings


def of_groups(groups: Mapping[str, Variability]) -> dict[str, Drawing]:
    """The plots that have a line for each."""
    drawings: dict[str, Drawing] = {
        "autocorrelation": partial(plots.autocorrelation, groups),
        "mean_to_min_area": partial(plots.against_element_length, groups),
    }
    if any(each.pits.count for each in groups.values()):
        drawings["pitting_factor"] = partial(plots.against_element_length, groups, quantity="pitting_factor")
        drawings |= {plot.__name__: partial(plot, groups) for plot in (plots.pit_depths, plots.pit_shapes)}
    return drawings
