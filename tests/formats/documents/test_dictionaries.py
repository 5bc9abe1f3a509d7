import json


def test_three_dictionaries_are_told_apart_by_their_keys(read):
    document = {"a": {"1": [[7, 8], 9]}, "b": {"7": [1], "8": [1], "9": []}, "c": {"1": 2}}
    [hospital] = read(json.dumps(document)).market.hospitals
    assert (hospital.capacity, hospital.ranking) == (2, [{"tie": ["7", "8"]}, "9"])


def test_sides_that_are_numbered_alike_need_names(read):
    one, other, seats = {"1": [1], "2": []}, {"1": [2], "2": [1]}, {"1": 1, "2": 1}
    [error] = read.errors(json.dumps({"a": one, "b": other, "c": seats}))
    assert "either dictionary" in error
    market = read(json.dumps({"students": one, "schools": other, "c": seats})).market
    assert market.hospitals[0].ranking == ["2"]
