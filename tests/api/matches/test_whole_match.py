import pytest

from tests.markets import RELAXED_CASES, expected, market_data
from tests.serving import Admin


def test_a_student_reads_the_expected_placement_of_a_public_market(server, public):
    admin = Admin.of_new_match(server, market_data("wpi-2017", public))
    placements = expected("wpi-2017", public)["hospital-optimal"]
    run = admin.close_run_and_publish()
    assert admin.get(f"runs/{run}/result")["placements"] == placements
    assert admin.get(f"runs/{run}/audit")["stable"] is True
    student = next(id for id, hospital in placements.items() if hospital)
    result = admin.sign_in("resident", student).get(f"residents/{student}/result")
    assert (result["matched"], result["hospital"]) == (True, placements[student])


@pytest.mark.parametrize("name", RELAXED_CASES)
def test_the_service_gives_each_case_its_known_answers(server, name):
    admin, answers = Admin.of_new_match(server, market_data(name)), expected(name)
    for algorithm in {"hospital-optimal", "resident-optimal", "balanced"} & set(answers):
        result = admin.get(f"runs/{admin.run(algorithm=algorithm)}/result")
        assert (result["placements"], result["stable"]) == (answers[algorithm], True)
        if algorithm == "hospital-optimal":
            assert result["overcapacity"] == answers["least_overcapacity"]
