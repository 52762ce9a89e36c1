"""Replace each explorer's widget, which needs a kernel, with precomputed frames."""

import os
import re
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

from lotsizing.widgets import static
from lotsizing.widgets.explorer import explorers_in

PLACEHOLDER = re.compile(r'<p data-explorer="([\w-]+)">.*?</p>', re.DOTALL)
# Set by `make page`: use the stored outputs, and draw frames for this page alone.
ONLY_PAGE = os.environ.get("BOOK_PAGE", "")


def use_stored_outputs(app: Sphinx, config: Config) -> None:
    if ONLY_PAGE:
        config.nb_execution_mode = "off"


def insert_frames(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    def replace(match: re.Match[str]) -> str:
        explorer = explorers_in("lotsizing.illustrations")[match[1]]
        folder = f"_explorers/{explorer.name}"
        Path(app.outdir, folder).mkdir(parents=True, exist_ok=True)
        for name, picture in static.frames(explorer):
            Path(app.outdir, folder, name).write_bytes(picture)
        return static.html(explorer, context["pathto"](folder, 1))

    if "body" in context and ONLY_PAGE in page:
        context["body"] = PLACEHOLDER.sub(replace, context["body"])


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("config-inited", use_stored_outputs)
    app.connect("html-page-context", insert_frames)
    return {"parallel_read_safe": True}
