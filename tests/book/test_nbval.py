"""nbval, with the project's own settings, notices a number that has drifted."""

import re
import shutil
import subprocess
import sys

import nbformat

from tests.book.notebooks import BOOK, ROOT, outputs, read


def test_nbval_fails_when_one_stored_digit_is_changed(tmp_path):
    (tmp_path / "book").mkdir()
    for name in ("pyproject.toml", "conftest.py", "book/nbval.cfg"):
        shutil.copy(ROOT / name, tmp_path / name)
    notebook = read(BOOK / "04-scarf.ipynb")
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    printing = [i for i, cell in enumerate(cells) if any("text" in o for o in outputs(cell))]
    kept, changed = printing[:2]
    notebook.cells = cells[: changed + 1]
    stored = next(output for output in cells[changed].outputs if "text" in output)
    stored.text, count = re.subn(
        r"\d(?=\D*$)", lambda digit: str((int(digit[0]) + 1) % 10), stored.text
    )
    assert count == 1
    nbformat.write(notebook, tmp_path / "book" / "drifted.ipynb")

    command = [sys.executable, "-m", "pytest", "--nbval", "-rA", "book/drifted.ipynb"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)

    assert result.returncode == 1, result.stdout
    assert f"PASSED book/drifted.ipynb::Cell {kept}" in result.stdout
    assert re.findall(r"^FAILED \S+::Cell (\d+)", result.stdout, re.MULTILINE) == [str(changed)]
    assert "Cell outputs differ" in result.stdout
