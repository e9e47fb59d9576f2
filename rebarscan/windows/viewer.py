"""The bar in an Open3D window: its coloured surface, centreline, yield zones and removed points."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.image import imsave

from rebarscan._numerics.arrays import Array
from rebarscan._numerics.tubes import tube_faces
from rebarscan.analysis import Result
from rebarscan.errors import RebarScanError
from rebarscan.fate import Fate
from rebarscan.findings.skin import principal_axes
from rebarscan.plots._style import BLUE, GREEN, INK
from rebarscan.plots.surface import depth_scale
from rebarscan.surface import point_fates
from rebarscan.windows.open3d_import import import_open3d

_KEYS = {"bar": "B", "centreline": "A", "zones": "Z", "removed": "X"}
_FARTHEST_SHOWN = 5  # diameters beyond the bar


def legend(result: Result) -> str:
    return (
        f"Depth lost runs from pale yellow (0) through red to black ({depth_scale(result).deepest:.2f} mm); grey "
        "is left out.\nThe centreline is black, yield zones are ringed in green, and removed points are blue.\n"
        "Drag to turn. Keys show or hide: B the bar, A its centreline, Z the zones, X the removed points. Q closes."
    )


def scene(result: Result) -> dict[str, Any]:
    """Open3D geometry by name, about the bar's middle and along its axes: OpenGL cannot resolve large coordinates."""
    open3d, bar = import_open3d("the 3D view"), result._damage.bar
    (middle, axes), vectors = principal_axes(bar), open3d.utility.Vector3dVector

    def placed(points: Array) -> Array:
        return np.asarray((points.reshape(-1, 3) - middle) @ axes.T)

    def mesh(grids: list[Array], colours: Array | str) -> Any:
        vertices, faces = placed(np.concatenate(grids)), tube_faces(len(grids[0]), grids[0].shape[1], False)
        triangles = np.concatenate([faces + n * grids[0][..., 0].size for n in range(len(grids))]).astype(np.int32)
        triangles = triangles[np.isfinite(vertices[:, 0])[triangles].all(axis=1)]
        shape = open3d.geometry.TriangleMesh(vectors(np.nan_to_num(vertices)), open3d.utility.Vector3iVector(triangles))
        shape.vertex_colors = vectors(
            np.tile(to_rgb(colours), (len(vertices), 1)) if isinstance(colours, str) else colours
        )
        return shape.compute_vertex_normals()

    def tube(stations: Array, radius: float) -> Array:
        return bar.surface_points(stations, np.full((len(stations), 48), radius))

    skin, diameter = result._surface(4000, 192), bar.diameter
    parts = {
        "bar": mesh([skin.points @ axes + middle], depth_scale(result).rgba(skin.depth)[..., :3].reshape(-1, 3) / 255),
        "centreline": mesh([tube(np.linspace(-diameter, bar.length + diameter, 400), diameter / 40)], INK),
    }
    if result.yield_zones:
        spans = ((zone.start_mm, zone.end_mm) for zone in result.yield_zones)
        rings = np.concatenate([np.linspace(start, end, int((end - start) / diameter) + 2) for start, end in spans])
        parts["zones"] = mesh([tube(at + np.array([-1, 1]) * diameter / 30, 0.68 * diameter) for at in rings], GREEN)
    removed = placed(bar.cloud[~np.isin(point_fates(bar), (Fate.KEPT, Fate.DUPLICATE))])
    reach = np.abs(placed(bar.line.poles)).max(axis=0) + _FARTHEST_SHOWN * diameter
    if len(removed := removed[(np.abs(removed) < reach).all(axis=1)]):
        parts["removed"] = open3d.geometry.PointCloud(vectors(removed)).paint_uniform_color(to_rgb(BLUE))
    return parts


def show(result: Result) -> None:
    with _window(result) as window:
        window.run()


def picture(result: Result) -> bytes:
    """What the window shows when it opens, as PNG."""
    with _window(result) as window:
        window.poll_events()
        pixels = np.asarray(window.capture_screen_float_buffer(do_render=True))
    imsave(content := io.BytesIO(), pixels, format="png")
    return content.getvalue()


@contextmanager
def _window(result: Result) -> Iterator[Any]:
    window = import_open3d("the 3D view").visualization.VisualizerWithKeyCallback()
    if not window.create_window(f"rebarscan view: {result.name}  (keys: B bar, A axis, Z zones, X removed)", 1200, 700):
        raise RebarScanError(
            "Open3D could not open a window; check the display, and install an OpenGL driver "
            "(apt install libgl1-mesa-dri)"
        )
    try:
        for name, geometry in scene(result).items():
            window.add_geometry(geometry, reset_bounding_box=name in ("bar", "centreline"))
            window.register_key_callback(ord(_KEYS[name]), _toggle(geometry))
        window.get_render_option().point_size = 2
        window.get_render_option().mesh_show_back_face = True
        window.get_view_control().set_front([0, -0.5, 1])
        window.get_view_control().set_zoom(0.36)
        yield window
    finally:
        window.destroy_window()


def _toggle(geometry: Any) -> Callable[[Any], bool]:
    def toggle(shown: list[bool], window: Any) -> bool:
        shown[0] = not shown[0]
        (window.add_geometry if shown[0] else window.remove_geometry)(geometry, reset_bounding_box=False)
        return True

    return partial(toggle, [True])
