"""The directory that a hospital picks from, its capacity, and the admin's view of couples."""

from tests.api.season import ids, log

REQUEST = "hospitals/north/capacity-request"


def test_the_directory_marks_and_sorts_whoever_joined_since_the_reader_certified(admin):
    north = admin.sign_in("hospital", "north")
    assert north.get("directory/residents?new=true")["total"] == 0
    admin.post("residents", {"id": "abe", "name": "Zoe Abe"})
    admin.post("residents/dee/withdraw")
    admin.post("residents/dee/reinstate")
    assert ids(north.get("directory/residents?new=true"), "new") == [True, True]
    assert ids(north.get("directory/residents?sort=new"))[:3] == ["dee", "abe", "ana"]
    assert ids(north.get("directory/residents?sort=id"))[:2] == ["abe", "ana"]
    assert ids(north.get("directory/residents?sort=last-name"))[:3] == ["abe", "eve", "cai"]
    assert ids(admin.get("directory/hospitals?sort=location")) == ["east", "north", "south"]
    north.put("hospitals/north/ranking", {"ranking": ["abe"], "certify": True})
    assert north.get("directory/residents?new=true&reader=south")["total"] == 0
    assert admin.get("directory/residents?new=true&reader=south")["total"] == 2


def test_a_capacity_changes_only_when_an_admin_approves_the_number_that_they_read(admin):
    north = admin.sign_in("hospital", "north")
    assert north.get(REQUEST) is None
    north.put(REQUEST, {"capacity": 2}, expect=422)
    north.put(REQUEST, {"capacity": 3, "reason": "Funded."})
    north.put(REQUEST, {"capacity": 30})
    admin.post(f"{REQUEST}/approve", {"capacity": 3}, expect=409)
    assert admin.post(f"{REQUEST}/decline", {"capacity": 30})["present"] == 2
    admin.post(f"{REQUEST}/approve", {"capacity": 30}, expect=409)
    north.put(REQUEST, {"capacity": 4})
    north.delete(REQUEST)
    assert admin.get("capacity-requests?pending=true")["total"] == 0
    north.put(REQUEST, {"capacity": 3})
    assert ids(admin.get("capacity-requests?pending=true"), "name") == ["North General"]
    admin.post(f"{REQUEST}/approve", {"capacity": 3})
    assert (north.get(REQUEST)["status"], north.get("hospitals/north")["capacity"]) == (
        "approved",
        3,
    )
    last = [each["action"] for each in log(admin, "hospital:north")][-2:]
    assert last == ["capacity.request-approved", "hospital.changed"]


def test_no_capacity_is_asked_for_once_the_result_is_out(published):
    published.admin.sign_in("hospital", "north").put(REQUEST, {"capacity": 9}, expect=409)


def test_an_admin_finds_couples_by_name_and_sees_whose_joint_list_counts(admin):
    (couple,) = admin.get("couples?q=okafor LIN")["items"]
    assert couple["member_names"] == ["Ben Okafor", "Cai Lin"]
    assert admin.get("couples?q=okafor ruiz")["total"] == 0
    (ben,) = admin.get("residents?q=okafor")["items"]
    assert (ben["partner_name"], ben["joint_list"]) == ("Cai Lin", True)
    admin.post("residents/cai/withdraw")
    assert "joint_list" not in admin.get("residents?q=okafor")["items"][0]
