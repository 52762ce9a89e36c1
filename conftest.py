"""Settings that the tests, the doctests and the notebooks share."""

from pathlib import Path


def pytest_configure(config):
    # Set here, not in addopts, so that the path holds from any working directory.
    if getattr(config.option, "nbval_sanitize_with", "absent") is None:
        config.option.nbval_sanitize_with = str(Path(__file__).parent / "book" / "nbval.cfg")
