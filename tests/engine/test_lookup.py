import random

import pytest

from app.engine.auditing import audit
from app.engine.errors import InputError
from app.engine.generator import generate
from app.engine.lookup import look_up
from app.engine.numbering import number
from app.engine.solving import solve

MANY = {f"id-{index}": index for index in range(30_000)}


class Colliding(str):
    def __hash__(self):
        return 7


def test_many_ids_get_the_numbers_that_a_dict_gives():
    ids = random.Random(1).choices(list(MANY), k=150_000)
    assert look_up(ids, len(ids), MANY).tolist() == [MANY[id] for id in ids]


def test_an_unknown_id_among_many_is_refused():
    with pytest.raises(KeyError):
        look_up([*MANY, "id-30000"], len(MANY) + 1, MANY)


def test_known_ids_with_one_hash_keep_their_own_numbers():
    twins = [Colliding("one"), Colliding("other")]
    numbers = MANY | {twins[0]: 30_000, twins[1]: 30_001}
    assert look_up(twins, 2, numbers).tolist() == [30_000, 30_001]


@pytest.fixture(scope="module")
def large():
    return generate(residents=12_000, ranks=4, seed=1)


@pytest.mark.parametrize("algorithm", ["hospital-optimal", "resident-optimal"])
def test_a_market_of_several_blocks_is_solved_stably(large, algorithm):
    placements = solve(large, algorithm).placements
    assert audit(large, placements).stable
    ranks = {hospital.id: hospital.ranking for hospital in large.hospitals}
    placed = {id: hospital for id, hospital in placements.items() if hospital}
    assert len(placed) > 6_000
    assert all(id in ranks[hospital] for id, hospital in placed.items())


@pytest.mark.parametrize("index", [0, 2_047, 2_048, 11_999])
def test_a_repeated_rank_is_found_in_any_block(large, index):
    ranking = large.residents[index].ranking
    ranking.append(ranking[0])
    try:
        with pytest.raises(InputError, match=rf"residents\[{index}\].*twice"):
            number(large)
    finally:
        ranking.pop()
