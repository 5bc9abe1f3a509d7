"""Breaking ties so that the most residents are placed. docs/ties.md is the guide."""

from app.engine.solvers.most_placed.breaking import most_placed

__all__ = ["most_placed"]
