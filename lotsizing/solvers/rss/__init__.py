"""Solvers for the (R,s,S) policy, exact and heuristic."""
