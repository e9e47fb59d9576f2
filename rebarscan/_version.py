import hashlib
from functools import cache
from pathlib import Path

VERSION = "0.1.0"
RESULT_SCHEMA = 1
GEOMETRY = "geometry.npz"  # the file in which a result keeps its surface


@cache
def program_digest() -> str:
    """Tells two checkouts apart even if they carry one version number."""
    package, digest = Path(__file__).parent, hashlib.sha256()
    for path in sorted({*package.rglob("*.py"), *package.glob("templates/*.*")}, key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
