import hashlib
import os
from functools import cache
from pathlib import Path

VERSION = "0.1.0"
RESULT_SCHEMA = 1
GEOMETRY = "geometry.npz"  # the file in which a result keeps its surface


@cache
def program_digest() -> str:
    """Tells two checkouts apart even if they carry one version number."""
    package, digest = Path(__file__).parent, hashlib.sha256()
    for folder, inner, names in os.walk(package):
        inner[:] = sorted(set(inner) - {"__pycache__"})
        for name in sorted(name for name in names if name.endswith(".py") or folder.endswith("templates")):
            digest.update(Path(folder, name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
