"""Every experiment by its name, and every table and figure by its id."""

from typing import Any

from lotsizing.experiments.items import chapter3, chapter4, chapter5, chapter6, chapter7
from lotsizing.experiments.items.item import Item
from lotsizing.experiments.studies import chapter3 as studies3
from lotsizing.experiments.studies import chapter4 as studies4
from lotsizing.experiments.studies import chapter5 as studies5
from lotsizing.experiments.studies import chapter6 as studies6
from lotsizing.experiments.studies import chapter7 as studies7
from lotsizing.model import checks
from lotsizing.model.errors import ProblemError

EXPERIMENTS = {
    experiment.name: experiment
    for studies in (studies3, studies4, studies5, studies6, studies7)
    for experiment in studies.EXPERIMENTS
}
ITEMS = {
    item.id: item
    for items in (
        *(chapter.ITEMS for chapter in (chapter3, chapter4, chapter5, chapter6, chapter7)),
        chapter4.APPENDIX,
    )
    for item in items
}


def find(name: Any) -> Item:
    """The item for ``"table-5.2"``, which may also be written ``"Table 5.2"``."""
    wanted = "-".join(name.lower().split()) if isinstance(name, str) else None
    for item in ITEMS.values():
        if item.id.lower() == wanted:
            return item
    raise ProblemError(
        f"the thesis has no {checks.show(name)}; give an id such as 'table-5.2' or 'figure-A.3'. "
        "`lotsizing reproduce --list` shows them all."
    )
