"""Times rebarscan and its peers in one run."""

import argparse
import platform
import tempfile
from importlib.util import find_spec
from pathlib import Path

import rebarscan
from benchmarks import specimens
from benchmarks.stages import stage_times
from rebarscan._numerics.threads import available_cores

_PARTS = ("cloud", "bars", "mesh", "reading", "commands", "scaling", "scenes", "stages")
_PEERS = ("shapely", "manifold3d", "trimesh", "vtkmodules", "psutil")


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("scan", nargs="?", type=Path, help="your own scan, in place of the simulated straight bar")
    parser.add_argument("--units", help="of that scan")
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=_PARTS)
    parser.add_argument("--quick", action="store_true", help="small bars, to try the benchmark")
    parser.add_argument("--plot", type=Path, default=Path("results/scaling.png"), help="where the scaling plot goes")
    given = parser.parse_args()
    if missing := [peer for peer in _PEERS if find_spec(peer) is None]:
        raise SystemExit(f'The peers {", ".join(missing)} are missing: pip install ".[benchmark]"')
    try:
        _run(given)
    except rebarscan.RebarScanError as error:
        raise SystemExit(f"error: {error}") from None


def _run(given: argparse.Namespace) -> None:
    from benchmarks import processes, scaling, slicing

    length = 40 if given.quick else 360
    specimen = specimens.from_scan(given.scan, given.units) if given.scan else specimens.simulated(length)
    print(f"{given.scan or 'Simulated bars'}; {available_cores()} cores, {platform.machine()}, {platform.system()}\n")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        parts = {  # generators, so a part that is not chosen does no work
            "cloud": slicing.cloud(specimen),
            "bars": slicing.other_bars(length, folder),
            "mesh": slicing.mesh(specimen),
            "reading": processes.reading(specimen, folder, [1] if given.quick else [10, 100]),
            "commands": processes.commands(specimen, length, 2 if given.quick else 20, folder),
            "scaling": scaling.scaling(length, folder, given.plot),
            "scenes": scaling.scenes(max(length, 100), folder),
        }
        print("| Work | Ours | Against | Figure |\n|---|---|---|---|")
        for line in (line for part, lines in parts.items() if part in given.only for line in lines):
            print(f"| {line.work} | {line.ours} | {line.against} | {line.ratio:.3g} |", flush=True)
    if "stages" in given.only:
        cloud, mesh = stage_times(specimen.points), stage_times(rebarscan.Scan(specimen.vertices, specimen.faces))
        print("\n| Stage | Cloud, ms | Mesh, ms |\n|---|---|---|")
        for stage in cloud:
            print(f"| {stage} | {1000 * cloud[stage]:.0f} | {1000 * mesh[stage]:.0f} |")
    if "scaling" in given.only:
        print(f"\nScaling plot: {given.plot}")


main()
