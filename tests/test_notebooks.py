import pytest

from tests.commands import ROOT

# What each must show: the simulated hook, Table 4.2's first row, f_y d / (4 τ), a group, and 1 − f_y / f_u.
SHOWN = {
    "one_bar": "180°",
    "gullspang_campaign": "65.3    49.5        39.1",
    "pullout_and_size_effect": "length: 250 mm",
    "statistics_for_a_paper": "splash: 2 bars",
    "span_capacity": "loss of 16.7 %",
}


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_and_shows_its_figures(path):
    nbclient = pytest.importorskip("nbclient", reason="nbclient is missing")
    pytest.importorskip("ipykernel", reason="ipykernel is missing")
    import nbformat

    notebook = nbclient.execute(nbformat.read(path, 4), cwd=path.parent, timeout=200)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert SHOWN[path.stem] in "".join(output.get("text") or output.data.get("text/html", "") for output in outputs)
