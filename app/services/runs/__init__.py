"""Solving a match's market, and what an administrator learns from that."""
