"""The notebooks, run afresh."""

from pathlib import Path

import nbclient
import nbformat
import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_print_what_is_committed(path):
    def texts(notebook):
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        return [o.data["text/plain"] for o in outputs if o.output_type == "execute_result"]

    committed = texts(nbformat.read(path, 4))
    assert texts(nbclient.execute(nbformat.read(path, 4), timeout=300)) == committed != []
