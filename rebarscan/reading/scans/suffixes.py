"""Which reader a file needs, and what a file really is when its extension misleads."""

import re
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from rebarscan.errors import RebarScanError
from rebarscan.reading.files import file_and_bar
from rebarscan.reading.scans.scan import Scan

TEXT_SUFFIXES = (".asc", ".txt", ".xyz", ".pts", ".csv")
_READERS = dict.fromkeys(TEXT_SUFFIXES, ("text", "read_text")) | {
    ".stl": ("stl", "read_stl"),
    ".ply": ("ply", "read_ply"),
    ".obj": ("obj", "read_obj"),
    ".pcd": ("pcd", "read_pcd"),
    ".ptx": ("ptx", "read_ptx"),
    ".e57": ("e57", "read_e57"),
    ".las": ("las", "read_las"),
    ".laz": ("las", "read_las"),
    ".3mf": ("three_mf", "read_3mf"),
    ".gltf": ("gltf", "read_gltf"),
    ".glb": ("gltf", "read_gltf"),
    ".mat": ("matlab", "read_mat"),
}
SUFFIXES = tuple(_READERS)
_SAME_READER = {".laz": ".las", ".gltf": ".glb"}


def _rows(numbers: int) -> bytes:
    return rb"(?:(?:[-+.,\deE]+[ \t]+){%d}[-+.,\deE]+[ \t]*[\r\n]\s*){4}" % (numbers - 1)


# Pattern at the start of the file, what it is, and the extension under which it can be read.
_SIGNATURES = (
    (rb"(?is)\s*(ncols|nrows)\s+\d+.{0,200}?\b(nrows|ncols|cellsize)\b", "an ESRI ASCII raster grid", None),
    (rb"(?is)\s*north:\s*[-\d].{0,200}?\brows:", "a GRASS ASCII raster grid", None),
    (rb"ply\s+(format|comment)", "a PLY file", ".ply"),
    (rb"(?i)\s*solid[^\r\n\0]*\s+facet\s+normal", "an STL file", ".stl"),
    (rb"(# \.PCD|VERSION \.?[\d.]+\s+FIELDS)", "a PCD file", ".pcd"),
    (rb"((#|mtllib |o |g |vn )[^\n]*\n|\r?\n)*v[ \t]+[-+.\d]", "an OBJ file", ".obj"),
    (rb"C?N?OFF\s+\d", "an OFF mesh", None),
    (rb"# vtk DataFile", "a VTK file", None),
    (rb"\$MeshFormat|ISO-10303-21", "a CAD or finite-element model", None),
    (rb"-----BEGIN PGP", "a PGP message or key", None),
    (rb"LASF", "a LAS or LAZ file", ".las"),
    (rb"ASTM-E57", "an E57 file", ".e57"),
    (rb"glTF", "a binary glTF file", ".glb"),
    (rb"\s*(\d+[ \t]*[\r\n]\s*){2}" + _rows(3) + _rows(4), "a PTX file", ".ptx"),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB data file", ".mat"),
    (rb"PK\x03\x04", "a ZIP archive or an Office workbook", None),
    (rb"\xd0\xcf\x11\xe0", "an old Office document", None),
    (rb"\x1f\x8b\x08", "compressed", ".gz"),
    (rb"7z\xbc\xaf|Rar!\x1a", "a compressed archive", None),
    (rb"%PDF-", "a PDF document", None),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", None),
    (rb"(?i)\s*<(\?xml|!doctype|html)|\{\\rtf", "an XML, HTML or RTF document", None),
    (rb"version https://git-lfs", "a Git LFS pointer whose content was never fetched", None),
)


def reader_for(suffix: str) -> Callable[..., Scan]:
    if suffix not in _READERS:
        raise RebarScanError(
            f"files of type '{suffix}' are not read; export the scan as {', '.join(SUFFIXES)}, or one of those in .gz"
        )
    module, function = _READERS[suffix]
    reader: Callable[..., Scan] = getattr(import_module(f"rebarscan.reading.scans.formats.{module}"), function)
    return reader


def is_packed(path: Path) -> bool:
    return path.suffix.lower() == ".gz"


def suffix_of(path: Path) -> str:
    """Of the format, inside any .gz."""
    return (Path(path.stem).suffix or ".gz" if is_packed(path) else path.suffix).lower()


def stem_of(path: Path) -> str:
    path, bar = file_and_bar(path)
    return (Path(path.stem).stem if is_packed(path) else path.stem) + (f"#{bar}" if bar else "")


def is_binary_stl(head: bytes, size: int) -> bool:
    return size > 84 and size == 84 + 50 * int.from_bytes(head[80:84], "little")


def check_signature(head: bytes, size: int, suffix: str) -> str:
    """The suffix to read it by. PTX is text too, and scanners save it under any text's name."""
    found: tuple[str, str | None] | None = ("an STL file", ".stl")
    if not is_binary_stl(head, size):
        head = head[:4000].removeprefix(b"\xef\xbb\xbf")
        if head[:2] in (b"\xff\xfe", b"\xfe\xff"):
            head = head.decode("utf-16", "ignore").encode()
        found = next(((what, own) for pattern, what, own in _SIGNATURES if re.match(pattern, head)), None)
    if found is None or found[1] == _SAME_READER.get(suffix, suffix) or (suffix == ".3mf" and head.startswith(b"PK")):
        return suffix
    if found[1] == ".ptx" and suffix in TEXT_SUFFIXES:
        return ".ptx"
    ending = f"{suffix}.gz" if found[1] == ".gz" else found[1]
    advice = f"rename it to end in {ending}" if ending else "export the scan as points or as a mesh"
    raise RebarScanError(f"is {found[0]}, not a {suffix} scan; {advice}")
