"""Solvers for the (R,S) policy."""
