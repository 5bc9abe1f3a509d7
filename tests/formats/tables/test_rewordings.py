"""Layouts in other words and on other markets: none may be misread, and few may be refused."""

import os

import pytest

from app.engine.errors import InputError
from app.formats.reading import read_market
from tests.formats.samples import meaning_of
from tests.formats.tables.rewording import IDS, WRITERS, Case

SEEDS = 2 * int(os.environ.get("COUPLEMATCH_TEST_EFFORT", "1"))


@pytest.mark.parametrize("ids", IDS)
def test_reworded_layouts_are_read_rightly_or_refused(read, ids):
    """Where everybody is numbered 1, 2, 3, ranks look like ids, and more is in doubt."""
    refused = []
    for number, writer in enumerate(WRITERS * SEEDS):
        writer(case := Case(number, ids))
        try:
            market = read_market(read.save(case.data()), **case.flags).market
        except InputError as error:
            assert "--layout" in str(error)
            refused.append(writer.__name__)
        else:
            assert meaning_of(market) == meaning_of(case.market), (writer.__name__, number)
    assert len(refused) <= (0.15 if ids == "numbers" else 0.02) * len(WRITERS) * SEEDS, refused
