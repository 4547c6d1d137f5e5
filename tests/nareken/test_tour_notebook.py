from pathlib import Path

import nbformat
from nbclient import NotebookClient

TOUR = Path(__file__).parents[2] / "examples" / "tour.ipynb"


def test_the_tour_runs_and_shows_mathematics(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    notebook = nbformat.read(TOUR, as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = {c.source.splitlines()[-1]: c.outputs for c in notebook.cells if "outputs" in c}
    assert all(output.get("name") != "stderr" for cell in outputs.values() for output in cell)

    table = "nk.sign_table(model, of=[p, x, R], by=[t, a])"
    for last_line in ("model", "solution", table, "results", 'results["prop-1"]'):
        html = outputs[last_line][0].data["text/html"]
        assert "<math" in html or "\\(" in html, last_line
    assert "refuted" in outputs["results"][0].data["text/html"].lower()
    assert "image/png" in outputs["plt.show()"][0].data
    assert (tmp_path / "out" / "tax.html").exists()
