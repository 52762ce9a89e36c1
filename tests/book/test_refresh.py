import runpy

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tests.book.notebooks import BOOK, RULES, explorer_names, read

refresh = runpy.run_path(str(BOOK / "_tools" / "refresh.py"))["refresh"]

EXERCISE = "### Exercise 1.1: sums\n\n```python\n# not a heading\n```"
SOLUTION = "#### Solution to exercise 1.1"


def test_a_refreshed_notebook_folds_its_solutions_and_stores_nothing_live(tmp_path):
    path = tmp_path / "draft.ipynb"
    cells = [
        new_code_cell("from lotsizing.illustrations import game, scarf\n\nscarf.explorer"),
        new_code_cell("game.shop"),
        new_markdown_cell(f"{EXERCISE}\n\n{SOLUTION}\n\nIt is 3.\n\n## Further reading"),
    ]
    nbformat.write(new_notebook(cells=cells), path)
    refresh(path)
    notebook = read(path)
    assert [explorer_names(cell) for cell in notebook.cells[:2]] == [["scarf"], ["game"]]
    sources = [cell.source for cell in notebook.cells[2:]]
    assert sources == [EXERCISE, SOLUTION, "It is 3.", "## Further reading"]
    assert [fault for rule in RULES for fault in rule(notebook)] == []
