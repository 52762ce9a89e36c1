"""Run notebooks and store their outputs: all of the book's, or those named."""

import hashlib
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

BOOK = Path(__file__).resolve().parents[1]
WIDGET = "application/vnd.jupyter.widget-view+json"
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
    ids: set[str] = set()
    for cell in notebook.cells:
        cell.id = _stable_id(cell.source, ids)
        _tidy(cell)
    draft = path.with_suffix(".draft")
    nbformat.write(nbformat.from_dict(notebook), draft)
    draft.replace(path)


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
            tags |= {"explorer", "nbval-ignore-output"}
    if tags:
        cell.metadata["tags"] = sorted(tags)
    if cell.cell_type == "markdown" and cell.source.startswith("#### Solution to "):
        cell.metadata["jp-MarkdownHeadingCollapsed"] = True


if __name__ == "__main__":
    every = [*BOOK.glob("*.ipynb"), *BOOK.glob("reproducing/*.ipynb")]
    for notebook_path in [Path(name) for name in sys.argv[1:]] or sorted(every):
        print(notebook_path.name, flush=True)
        refresh(notebook_path)
