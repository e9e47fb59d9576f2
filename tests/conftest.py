import functools
import os
import shutil
import subprocess

from rebarscan.batch.process import ONE_BLAS_THREAD, collect_garbage_seldom

# As the command does, and before numpy is imported: the workers already fill the cores.
os.environ.update(ONE_BLAS_THREAD)
collect_garbage_seldom()

import pytest
from hypothesis import HealthCheck, settings

import rebarscan
from rebarscan.simulate import Bar, Leg, Pit, Scanner, Zone
from rebarscan.simulate.specimens import hook_legs
from rebarscan.simulate.writing import cloud_bytes

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

_simulate_cloud = functools.lru_cache(maxsize=40)(Scanner.cloud)


@pytest.fixture(scope="session", autouse=True)
def _each_cloud_is_made_once():
    """Simulating a scan takes longer than analysing it, and many tests share one."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Scanner, "cloud", lambda scanner, bar: _simulate_cloud(scanner, bar).copy())
        yield


FAIL_ON_SKIP = bool(os.environ.get("REBARSCAN_FAIL_ON_SKIP"))


def _failing_if_skipped(report):
    if FAIL_ON_SKIP and report.skipped:
        report.outcome, report.longrepr = "failed", f"skipped, which this run forbids: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _failing_if_skipped((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _failing_if_skipped((yield))


@pytest.fixture(scope="session")
def short_bar():
    """120 mm along z, yielded from 20 to 60 mm, with a pit of 1.2 mm at 90 mm and 45°."""
    return Bar(legs=(Leg(120),), pits=(Pit(90, 45, 16, 10, 1.2, 0),), zones=(Zone(20, 60),))


@pytest.fixture(scope="session")
def short_cloud(short_bar):
    return Scanner(spacing=(0.3, 0.3), posed=False).cloud(short_bar)


@pytest.fixture(scope="session")
def short_text(short_cloud):
    return cloud_bytes(short_cloud)


@pytest.fixture
def scan_file(tmp_path, short_text):
    (path := tmp_path / "bar.asc").write_bytes(short_text)
    return path


@pytest.fixture(scope="session")
def hooked_bar():
    """The bend starts at 200 mm, 90 mm past the yield front."""
    return Bar(legs=hook_legs(200, 180, 40, 90), pits=(Pit(150, 0, 20, 12, 1.5, 0),), zones=(Zone(40, 110),))


@pytest.fixture(scope="session")
def hooked_result(hooked_bar):
    cloud = Scanner(spacing=(0.3, 0.3), strays=500, supports=(20,)).cloud(hooked_bar)
    return rebarscan.analyze(cloud, fy_MPa=252, fc_MPa=45.55, bond_stress_MPa=2)


@pytest.fixture(scope="session")
def open3d():
    try:
        import open3d
    except (ImportError, OSError) as error:
        pytest.skip(f"Open3D is missing: {error}")
    return open3d


@pytest.fixture(scope="session")
def display():
    """The environment of a virtual screen."""
    if not shutil.which("Xvfb"):
        pytest.skip("Xvfb is missing")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1400x900x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        yield {"DISPLAY": f":{server.stdout.readline().strip()}", "MPLBACKEND": "", "WAYLAND_DISPLAY": ""}
        server.terminate()


FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is missing")
    found = (
        shutil.which(name) for name in (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    )
    if (program := next(filter(None, found), None)) is None:
        pytest.skip("Chromium is missing; set CHROMIUM to its path")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=FLAGS)
