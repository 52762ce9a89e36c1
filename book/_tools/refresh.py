"""Run notebooks and store their outputs: all of the book's, or those named."""

import hashlib
import re
import sys
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import nbformat
from nbclient import NotebookClient

BOOK = Path(__file__).resolve().parents[1]
WIDGET = "application/vnd.jupyter.widget-view+json"
LIVE_TAGS = {"explorer", "nbval-ignore-output"}
SOLUTION = "#### Solution to "
FENCE_OR_HEADING = re.compile(r"^```.*?^```|^#+ [^\n]*", re.MULTILINE | re.DOTALL)
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        kernel_name="python3",
        timeout=600,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": path.parent}},
    ).execute()
    notebook.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    notebook.nbformat_minor = 5
    notebook.cells = [part for cell in notebook.cells for part in split_at_headings(cell)]
    ids: set[str] = set()
    for cell in notebook.cells:
        cell.id = _stable_id(cell.source, ids)
        _tidy(cell)
    draft = path.with_suffix(".draft")
    nbformat.write(nbformat.from_dict(notebook), draft)
    draft.replace(path)


def split_at_headings(cell: nbformat.NotebookNode) -> Iterator[nbformat.NotebookNode]:
    """JupyterLab folds whole cells, from the one after a heading to the next that holds one."""
    if cell.cell_type != "markdown":
        yield cell
        return
    cuts = [0]
    for match in FENCE_OR_HEADING.finditer(cell.source):
        if match[0].startswith("#"):
            cuts += match.span() if match[0].startswith(SOLUTION) else [match.start()]
    for start, end in pairwise([*cuts, len(cell.source)]):
        if text := cell.source[start:end].strip():
            yield nbformat.from_dict({**cell, "source": text})


def _stable_id(source: str, taken: set[str]) -> str:
    """An id that depends on the cell's text alone, so that a refresh changes little."""
    while (source := hashlib.sha256(source.encode()).hexdigest()[:8]) in taken:
        pass
    taken.add(source)
    return source


def _tidy(cell: nbformat.NotebookNode) -> None:
    tags = set(cell.metadata.get("tags", ()))
    cell.metadata = {}
    for output in cell.get("outputs", ()):
        # A widget dies with its kernel; the note stored beside it says to run the cell.
        if output.get("data", {}).pop(WIDGET, None):
            tags |= LIVE_TAGS
        # JupyterLab runs no script that it did not see made, so a game is stored as a note too.
        if note := output.get("metadata", {}).pop("placeholder", None):
            output.data["text/html"] = note
            tags |= LIVE_TAGS
    if tags:
        cell.metadata["tags"] = sorted(tags)
    if cell.cell_type == "markdown" and cell.source.startswith(SOLUTION):
        cell.metadata["jp-MarkdownHeadingCollapsed"] = True


if __name__ == "__main__":
    every = [*BOOK.glob("*.ipynb"), *BOOK.glob("reproducing/*.ipynb")]
    for notebook_path in [Path(name) for name in sys.argv[1:]] or sorted(every):
        print(notebook_path.name, flush=True)
        refresh(notebook_path)
