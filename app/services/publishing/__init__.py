"""Releasing a run's outcome to the participants."""
