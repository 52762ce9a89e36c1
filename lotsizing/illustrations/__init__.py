"""The figures, explorers and answer checks of the book, in one module for each chapter.

They serve the notebooks and change with them. They are not part of the public API.
"""
