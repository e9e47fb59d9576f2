"""A bar's equivalent stress-strain curve as a material of OpenSees, for Tcl or for Python."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

import numpy as np

from rebarscan._numerics.arrays import Array

if TYPE_CHECKING:
    from rebarscan.analysis import Result

_TOLERANCE = 0.001  # of the strength, by which the few points may miss the curve


def material_bytes(result: Result, suffix: str) -> bytes:
    """MultiLinear unloads along its first slope, and MinMax lets it break at the ultimate force."""
    assert result.capacity
    curve = result.capacity.curve
    strain, stress = _corners(np.array(curve.strain_percent) / 100, np.array(curve.stress_MPa))
    points = [f"{each:.7g}" for each in np.column_stack([strain, stress]).ravel()]
    about = (
        f"From rebarscan: {result.name!a}, as a sound bar of {result.nominal.area_mm2:.2f} mm2 that acts as it does "
        f"over {result.capacity.gauge_mm:.0f} mm. Stress is in MPa. It yields, unloads elastically, and breaks at its "
        "ultimate force. It is alike in compression, and does not buckle. The two tags must be free."
    )
    doubts = [
        f"Doubt: {each.message!a}" for each in result.notices if each.severity == "doubt" and "capacity" in each.affects
    ]
    lines = [
        f"# {line}." if line.endswith("\\") else f"# {line}"
        for text in (about, *doubts)
        for line in textwrap.wrap(text, 100)
    ]
    limit = f"{1.0001 * strain[-1]:.7g}"
    if suffix == ".tcl":
        lines += [
            "proc corrodedBar {tag innerTag} {",
            f"    uniaxialMaterial MultiLinear $innerTag {' '.join(points)}",
            f"    uniaxialMaterial MinMax $tag $innerTag -max {limit}",
            "}",
        ]
    else:
        lines += [
            "import openseespy.opensees as ops\n\n",
            "def corroded_bar(tag, inner_tag):",
            f"    ops.uniaxialMaterial('MultiLinear', inner_tag, *map(float, [{', '.join(points)}]))",
            f"    ops.uniaxialMaterial('MinMax', tag, inner_tag, '-max', {float(limit)!r})",
        ]
    return "\n".join([*lines, ""]).encode()


def _corners(strain: Array, stress: Array) -> tuple[Array, Array]:
    """Few points past the origin, by Douglas and Peucker's method. The first ends the elastic part."""
    kept = [0, len(strain) - 1]
    while True:
        missed = np.abs(stress - np.interp(strain, strain[kept], stress[kept]))
        if missed.max() <= _TOLERANCE * stress.max():
            break
        kept = sorted([*kept, int(missed.argmax())])
    strain, stress = strain[kept[1:]], stress[kept[1:]]
    if len(strain) == 1:  # the material needs two points, also for a bar that breaks as it yields
        return strain * [0.999, 1], stress * [0.999, 1]
    return strain, stress
