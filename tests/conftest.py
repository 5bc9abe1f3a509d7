import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public():
    """The folder of markets that others published, which a plain clone does not have."""
    folder = os.environ.get("COUPLEMATCH_TEST_PUBLIC_MARKETS")
    if not folder:
        pytest.skip("COUPLEMATCH_TEST_PUBLIC_MARKETS names no folder of public markets")
    return Path(folder)
