"""Solvers for the (s,S) policy, and for the levels of any fixed review plan."""
