"""Classically stable outcomes for couples who rank pairs of hospitals."""

from app.engine.solvers.paired.search import roth_peranson

__all__ = ["roth_peranson"]
