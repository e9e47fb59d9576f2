"""What a bar can still carry, and what a longer member may hold."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

import numpy as np

from rebarscan.errors import RebarScanError
from rebarscan.plots._style import BLUE, GREY, INK, VERMILION, legend_above, say_instead

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from rebarscan.analysis import Result
    from rebarscan.forces.extremes import Extremes
    from rebarscan.forces.tensile_test import TensileTest

_QUANTITIES = {"loss_percent": "Section lost (%)", "depth_mm": "Pit depth (mm)"}


class Sampled(Protocol):
    """A result, or a campaign."""

    @property
    def extremes(self) -> Extremes | None: ...


class Tested(Protocol):
    """A result, or a campaign."""

    @property
    def tensile_test(self) -> TensileTest | None: ...


def tension(result: Result, ax: Axes) -> Axes:
    """Force against elongation, beside the sound bar's."""
    ax.set(xlabel="Elongation (%)", ylabel="Force (kN)")
    if (capacity := result.capacity) is None:
        return say_instead(ax, "Needs --fy, --fu and --agt,\nor --steel-curve")
    sound, own = capacity.sound_curve, capacity.curve
    ax.plot(sound.strain_percent, sound.force_kN, color=GREY, linestyle="--", label="Sound")
    ax.plot(own.strain_percent, own.force_kN, color=BLUE, label="This bar")
    ax.errorbar(
        capacity.elongation_percent, capacity.ultimate_force_kN, capacity.ultimate_force_uncertainty_kN,
        capacity.elongation_uncertainty_percent, fmt="o", color=VERMILION, markersize=4, label="Breaks",
    )  # fmt: skip
    ax.set(xlabel=f"Elongation over {capacity.gauge_mm:.0f} mm (%)", xlim=(0, None), ylim=(0, None))
    legend_above(ax)
    return ax


def steel_curve(tested: Tested, ax: Axes) -> Axes:
    """The readings of the tensile test, and the curve that was taken from them."""
    ax.set(xlabel="Strain (%)", ylabel="Stress (MPa)")
    if (test := tested.tensile_test) is None:
        return say_instead(ax, "Needs a tensile test")
    ax.plot(test.recorded_strain_percent, test.recorded_stress_MPa, color=GREY, linewidth=2.5, label="As recorded")
    ax.plot(test.strain_percent, test.stress_MPa, color=BLUE, linewidth=1, label="As used")
    ax.plot(0.2 + 100 * test.fy_MPa / test.modulus_MPa, test.fy_MPa, "s", color=INK, markersize=4, label="$f_y$")
    if test.agt_percent and test.fu_MPa:
        ax.plot(test.agt_percent, test.fu_MPa, "o", color=VERMILION, markersize=4, label="$f_u$ at $A_{gt}$")
    ax.set_ylim(0, None)
    legend_above(ax)
    return ax


def gumbel(sampled: Sampled, ax: Axes, quantity: str = "loss_percent") -> Axes:
    """The blocks' maxima on Gumbel paper, with the fitted law and the worst to expect in the member."""
    if quantity not in _QUANTITIES:
        raise RebarScanError(f"quantity must be {' or '.join(_QUANTITIES)}, not {quantity!r}")
    ax.set(xlabel="Reduced variate −ln(−ln P)", ylabel=_QUANTITIES[quantity])
    if (extremes := sampled.extremes) is None:
        return say_instead(ax, "Needs --member-length,\nand enough blocks")
    law = getattr(extremes, quantity)
    variate = -np.log(-np.log(np.arange(1, extremes.blocks + 1) / (extremes.blocks + 1)))
    member = np.log(extremes.member_length_mm / extremes.block_length_mm) + np.euler_gamma
    ends = np.array([variate[0] - 0.3, max(member, variate[-1]) + 0.3])
    ax.plot(ends, law.location + law.scale * ends, color=INK, linewidth=0.8, label="Gumbel law")
    ax.plot(variate, sorted(law.maxima), "o", color=BLUE, markersize=4, label="Blocks")
    reach, label = [[law.expected - law.lower], [law.upper - law.expected]], f"In {extremes.member_length_mm:g} mm"
    ax.errorbar(member, law.expected, reach, fmt="s", color=VERMILION, capsize=3, label=label)
    ax.set_ylim(0, None)
    legend_above(ax)
    return ax
