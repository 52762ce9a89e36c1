"""How a period moves stock and what it costs: backwards on curves, forwards on distributions."""
