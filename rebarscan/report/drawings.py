"""Which plots there are of a bar, for its page and as files."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any

from rebarscan import plots
from rebarscan.analysis import Result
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
    if result.place:
        drawings["tray"] = partial(plan.tray, asdict(result.place), marked=result.place.number)
    return drawings | of_extremes(result)


def of_extremes(sampled: Sampled) -> dict[str, Drawing]:
    quantities = {"gumbel_loss": "loss_percent", "gumbel_depth": "depth_mm"} if sampled.extremes else {}
    return {name: partial(plots.gumbel, sampled, quantity=quantity) for name, quantity in quantities.items()}
