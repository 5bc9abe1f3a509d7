"""The small markets in tests/cases, each with answers found by enumeration."""

import json
from pathlib import Path

import msgspec

from app.engine.market import Market

CASES = Path(__file__).parent / "cases"
NAMES = sorted(path.name.split(".")[0] for path in CASES.glob("*.expected.json"))
PAIRED_CASES = [name for name in NAMES if name.startswith("pairs-")]
RELAXED_CASES = [name for name in NAMES if name not in PAIRED_CASES]


def market_data(name, folder=CASES):
    return json.loads((folder / f"{name}.json").read_bytes())


def load_market(name, folder=CASES):
    return msgspec.convert(market_data(name, folder), Market)


def expected(name, folder=CASES):
    return market_data(f"{name}.expected", folder)
