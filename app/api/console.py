"""Serving the browser console's static files."""

from fastapi import FastAPI


def install(app: FastAPI) -> None:
    """The console has no files yet."""
