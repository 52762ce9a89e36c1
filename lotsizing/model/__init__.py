"""Demand, problem, policy and solution: immutable, and checked when they are made."""
