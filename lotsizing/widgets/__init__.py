"""Explorers and answer checks: the interactive parts of a chapter."""
