"""Requests that really overlap. Each test holds whichever of them wins."""

from collections import Counter
from datetime import datetime
from functools import partial
from itertools import cycle, permutations

import pytest

from tests.api.season import PLACEMENTS, at_once, ids, lists_in_force, log, seconds_from_now
from tests.serving import wait_for

ORDERS = [list(each) for each in permutations(["north", "south", "east"])]
ROUNDS = 5


def outcomes(replies):
    return Counter(reply.status_code for reply in replies)


@pytest.mark.parametrize("ending", ["closed_at", "deadline"])
def test_a_save_at_the_end_of_ranking_is_stored_before_it_or_not_at_all(admin, ending):
    owners = ["residents/ana", "residents/ana", "residents/dee", "couples/ben-cai"]
    acknowledged = {owner: {} for owner in owners}

    def save_until_refused(owner):
        orders = cycle(ORDERS)
        while True:
            ranking = next(orders)
            reply = admin.request("PUT", f"{owner}/ranking", {"ranking": ranking, "certify": True})
            if reply.status_code != 200:
                return reply.status_code
            acknowledged[owner][reply.json()["version"]] = ranking

    def end():
        try:
            wait_for(lambda: all(len(saves) > 2 for saves in acknowledged.values()))
            if ending == "deadline":
                admin.patch("", {"deadline": seconds_from_now(0.3)})
                wait_for(lambda: admin.get()["state"] == "deadline-passed")
                return admin.get(), None
        except BaseException:
            admin.post("close")
            raise
        return admin.post("close"), lists_in_force(admin)

    (match, frozen), *refusals = at_once(end, *(partial(save_until_refused, o) for o in owners))
    assert set(refusals) == {409}
    ended = datetime.fromisoformat(match[ending])
    if ending == "deadline":  # on a slow machine it may have passed before it was set
        ended = max(ended, datetime.fromisoformat(log(admin, "match.changed")[0]["at"]))
    for owner, saves in acknowledged.items():
        *stored, _imported = admin.get(f"{owner}/ranking/versions?limit=1000")["items"]
        assert {each["version"]: each["ranking"] for each in stored} == saves
        assert max(datetime.fromisoformat(each["certified_at"]) for each in stored) <= ended
        assert (frozen or lists_in_force(admin))[owner.partition("/")[2]] == saves[max(saves)]


def test_of_saves_over_one_version_one_wins_and_without_the_condition_all_are_kept(admin):
    path, ana = "residents/ana/ranking", admin.sign_in("resident", "ana")

    def save_all(**headers):
        save = partial(ana.request, "PUT", path, headers=headers)
        return at_once(*(partial(save, {"ranking": order}) for order in ORDERS))

    for version in range(1, ROUNDS + 1):
        replies = save_all(**{"If-Match": f'"{version}"'})
        assert outcomes(replies) == {200: 1, 412: len(ORDERS) - 1}
        [winner] = (order for order, r in zip(ORDERS, replies, strict=True) if r.is_success)
        assert ana.get(path)["ranking"] == winner
    versions = [reply.json()["version"] for reply in save_all()]
    stored = {each["version"]: each["ranking"] for each in ana.get(f"{path}/versions")["items"]}
    assert [stored[version] for version in versions] == ORDERS


@pytest.mark.parametrize(
    "asked", [[("ana", "eve"), ("dee", "eve")], [("ana", "eve"), ("eve", "ana")]]
)
def test_two_requests_accepted_at_once_make_one_couple(admin, asked):
    people = {id: admin.sign_in("resident", id) for id in ("ana", "dee", "eve")}
    for _ in range(ROUNDS):
        requests = [people[a].post("couple-requests", {"partner": b})["id"] for a, b in asked]
        replies = at_once(
            *(
                partial(people[partner].request, "POST", f"couple-requests/{id}/accept")
                for id, (_, partner) in zip(requests, asked, strict=True)
            )
        )
        assert outcomes(replies) == {200: 1, 409: 1}
        [won] = (reply.json() for reply in replies if reply.is_success)
        assert ids(admin.get("couples")) == ["ben-cai", won["couple"]]
        coupled = {id for id, person in people.items() if person.get("/v1/me")["couple"]}
        assert coupled == {won["asker"], won["partner"]}
        admin.delete(f"couples/{won['couple']}")
        for id in requests:
            admin.request("POST", f"couple-requests/{id}/decline")


def test_partners_who_certify_at_once_put_the_list_in_force_only_if_it_is_the_same(admin):
    path = "couples/ben-cai/ranking"
    partners = [admin.sign_in("resident", id) for id in ("ben", "cai")]

    def save(*rankings):
        bodies = ({"ranking": ranking, "certify": True} for ranking in rankings)
        at_once(*(partial(p.put, path, body) for p, body in zip(partners, bodies, strict=True)))
        return admin.get(path)

    for order in ORDERS:
        version = {"version": partners[0].put(path, {"ranking": order})["version"]}
        replies = at_once(*(partial(each.post, f"{path}/certify", version) for each in partners))
        assert sorted(reply["receipt"]["in_force"] for reply in replies) == [False, True]
        assert save([], order[:1])["in_force"]["ranking"] == order
        assert save(order[:2], order[:2])["in_force"]["ranking"] == order[:2]


def test_of_two_publications_at_once_one_stands(admin):
    admin.post("close")
    runs = [admin.run(), admin.run(algorithm="resident-optimal")]
    for _ in range(3):
        replies = at_once(*(partial(admin.request, "POST", f"runs/{id}/publish") for id in runs))
        assert outcomes(replies) == {200: 1, 409: 1}
        [winner] = (reply.json()["run"] for reply in replies if reply.is_success)
        assert admin.post("retract", {"reason": "once more"})["run"] == winner


def test_a_match_is_never_both_published_and_reopened(admin):
    run = admin.run()
    admin.post("close")
    for pause in range(3):

        def reopen(pause=pause):
            for _ in range(pause * 5):
                admin.get()
            return admin.request("POST", "reopen")

        replies = at_once(partial(admin.request, "POST", f"runs/{run}/publish"), reopen)
        assert outcomes(replies) == {200: 1, 409: 1}
        admin.request("POST", "retract", {"reason": "once more"})
        admin.post("close")


def test_one_idempotency_key_sent_at_once_starts_one_run(admin):
    start = partial(admin.post, "runs", {}, headers={"Idempotency-Key": "once"}, expect=202)
    started = {reply["id"] for reply in at_once(start, start, start)}
    assert [*started] == ids(admin.get("runs"))


def test_one_id_created_at_once_is_created_once(admin):
    for path in ("/v1/matches", "residents"):
        create = partial(admin.request, "POST", path, {"id": f"new-{admin.match_id}"})
        assert outcomes(at_once(*[create] * 4)) == {201: 1, 409: 3}


def test_residents_of_two_matches_who_read_at_once_each_get_their_own_result(admin, published):
    admin.put("residents/ana/ranking", {"ranking": ["east"], "certify": True})
    admin.post("residents/eve/withdraw")
    admin.close_run_and_publish()
    readers = [
        (each.sign_in("resident", id), f"residents/{other}/result")
        for each in (admin, published.admin)
        for id in PLACEMENTS
        for other in (id, "ana")
    ]

    def read(caller, path):
        reply = caller.request("GET", path)
        return reply.status_code, reply.json() | {"request_id": None}

    alone = [read(*each) for each in readers]
    assert {status for status, _ in alone} == {200, 403, 404}
    for _ in range(ROUNDS):
        assert at_once(*(partial(read, *each) for each in readers)) == alone
