"""The experiments, in one module for each chapter of the thesis. No published value is in here."""
