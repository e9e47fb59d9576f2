"""Every parser behind one function, for the tests of damaged input and for atheris.

    pip install atheris
    python -m tests.reading.fuzzing .asc -max_total_time=180

With NUMBA_DISABLE_JIT=1 it also sees inside the kernels, and with NUMBA_BOUNDSCHECK=1 their indices are checked.
"""

import io
import os
import sys
import tempfile
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path


def read(kind, data):
    """Returns on success or refusal, and raises on anything else."""
    from rebarscan import RebarScanError
    from rebarscan.campaign.columns import INPUTS
    from rebarscan.reading.scans import parse
    from rebarscan.reading.tables.sheets import parse_sheets
    from rebarscan.reading.tables.table import parse_table
    from rebarscan.reading.trim_file import parse_trim
    from tests.reading import tensile_tests

    with suppress(RebarScanError):
        if kind == "tensile":
            return tensile_tests.read(data)
        if kind in ("table", "workbook"):
            return parse_table(parse_sheets(data), INPUTS, "bar")
        return parse_trim(data) if kind == "trim" else parse(data, kind)
    return None


def samples():
    import openpyxl
    import trimesh

    from tests.reading import tensile_tests, writers

    box, book, workbook = trimesh.creation.box(), openpyxl.Workbook(), io.BytesIO()
    book.active.append(["bar", "fy"])
    book.active.append(["a", 252])
    book.save(workbook)
    return {
        ".asc": [
            b"3\n1.5 2.5 3.5\n4.5 -5e-1 6\n7 8 nan\n",
            b'# Units: mm\r\n"id";"Z";"X [mm]";"Y"\r\n1;1,5;2;3\r\n2;1.000,5;2;3',
        ],
        ".stl": [box.export(file_type="stl"), box.export(file_type="stl_ascii").encode()],
        ".ply": [box.export(file_type="ply"), box.export(file_type="ply", encoding="ascii")],
        ".obj": [box.export(file_type="obj").encode()],
        ".pcd": [writers.pcd(box.vertices, encoding) for encoding in ("ascii", "binary", "binary_compressed")],
        ".ptx": [writers.ptx(box.vertices)],
        ".las": [writers.las(box.vertices), writers.las(box.vertices, packed=True)],
        ".3mf": [writers.three_mf(box.vertices, box.faces)],
        ".glb": [box.export(file_type="glb")],
        ".gltf": [trimesh.exchange.gltf.export_gltf(box.scene(), embed_buffers=True)["model.gltf"]],
        **({".e57": [writers.e57(box.vertices)]} if find_spec("pye57") else {}),
        "table": [b"beam;bar;Nominal area [cm2];fy\n;;;MPa\n1;TI;2,05;1.252,0 MPa\n", b'bar,fc\n"a,b",4e1\nTotal,3\n'],
        "tensile": [
            *(style(*tensile_tests.Pull(rows=40, off_at=0.06).readings()) for style in tensile_tests.STYLES),
            b"strain;stress\n0,25;500\n2;500\n8;600\n",
        ],
        "workbook": [workbook.getvalue()],
        "trim": [b'schema = 1\nscan_sha256 = "a"\nstation_min_mm = 5\nexclude_mm = [[1, 2.5]]\nyield_zones_mm = []\n'],
    }


if __name__ == "__main__":
    import atheris

    chosen = sys.argv[1]
    compiled = (
        []
        if os.environ.get("NUMBA_DISABLE_JIT")
        else [f"rebarscan.reading.scans.{name}" for name in ("ascii._numbers", "formats._welding", "formats._lzf")]
    )
    with atheris.instrument_imports(include=["rebarscan"], exclude=compiled):
        starts = samples()[chosen]
        for start in starts:
            read(chosen, start)
    with tempfile.TemporaryDirectory() as corpus:
        for number, start in enumerate(starts):
            Path(corpus, str(number)).write_bytes(start)
        atheris.Setup([sys.argv[0], corpus, *sys.argv[2:]], lambda data: read(chosen, data))
        atheris.Fuzz()
