"""Every table and figure of the thesis, recomputed and compared with the published one.

It needs the ``experiments`` extra.
"""

from lotsizing.model.views import optional

for _module in ("joblib", "matplotlib", "pandas", "threadpoolctl", "tqdm"):
    optional(_module, "experiments")

from lotsizing.experiments.api import catalogue, reproduce, scorecard, stored  # noqa: E402
from lotsizing.experiments.reproduction import Reproduction  # noqa: E402

__all__ = ["Reproduction", "catalogue", "reproduce", "scorecard", "stored"]
