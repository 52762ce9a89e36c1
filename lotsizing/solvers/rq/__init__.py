"""The solver for the (R,Q) policy."""
