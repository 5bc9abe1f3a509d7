"""The list of a hospital that accepts all, written out for its applicants alone."""

from collections.abc import Sequence

import numpy as np

from app.engine.flat_lists import Ints, Lists
from app.engine.market import Resident


def with_applicants(
    lists: Lists, hospital: Ints, applicant: Ints, residents: Sequence[Resident]
) -> Lists:
    """The hospitals' `lists`, each followed by the applicants whom it leaves out.

    Those go by score, highest first. Equal scores tie, and so do those with none, who come last.
    `hospital` and `applicant` are parallel, and may repeat a pair.
    """
    scores = np.array([np.inf if each.score is None else -each.score for each in residents], float)
    by_merit = np.argsort(scores, kind="stable")
    place = np.empty_like(by_merit)
    place[by_merit] = np.arange(len(by_merit))

    owners = lists.owners()
    keys = np.sort(hospital << 32 | place[applicant])
    listed = np.sort(np.append(owners << 32 | place[lists.items], 2**62))
    keys = keys[(np.diff(keys, prepend=-1) != 0) & (listed[np.searchsorted(listed, keys)] != keys)]
    hospital, applicant = keys >> 32, by_merit[keys & 0xFFFFFFFF]

    added_before = np.searchsorted(hospital, np.arange(len(lists.start)))
    own = np.arange(len(owners)) + added_before[owners]
    added = np.arange(len(keys)) + lists.start[hospital + 1]
    items, tier = np.empty((2, len(own) + len(added)), np.int64)
    items[own], items[added] = lists.items, applicant
    opens = np.ones(len(keys), bool)
    opens[1:] = (hospital[1:] != hospital[:-1]) | (scores[applicant[1:]] != scores[applicant[:-1]])
    tier[own] = own[lists.tier_of(np.arange(len(own)))]
    tier[added] = np.maximum.accumulate(added * opens)
    strict = lists.tier is None and opens.all()
    return Lists(lists.start + added_before, items, None if strict else tier)
