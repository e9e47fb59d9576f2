"""Open3D, or a message that says what to install."""

import re
from typing import Any

from rebarscan.errors import RebarScanError, missing_extra

_DEBIAN_PACKAGES = {"libusb": "libusb-1.0-0", "libGL": "libgl1", "libEGL": "libegl1", "libgomp": "libgomp1"}


def import_open3d(purpose: str) -> Any:
    try:
        import open3d
    except ModuleNotFoundError:
        raise missing_extra(purpose, "Open3D", "open3d") from None
    except (ImportError, OSError) as error:
        library = re.search(r"lib[A-Za-z0-9]+", str(error).rpartition("/")[2])
        packages = _DEBIAN_PACKAGES.get(library.group() if library else "", " ".join(_DEBIAN_PACKAGES.values()))
        raise RebarScanError(
            f"{purpose} needs Open3D, which lacks a system library ({error}); on Debian or Ubuntu run "
            f"apt install {packages}, and on Windows install the Visual C++ redistributable"
        ) from None
    return open3d
