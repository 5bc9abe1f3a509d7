"""Mail outlasts an outage of its server, and a killed worker."""

from collections import Counter

from tests.mailing import Inbox, all_sent
from tests.serving import Admin, Server, wait_for

PEOPLE = [{"id": f"r{n}", "email": f"r{n}@example.org"} for n in range(40)]


def test_every_invitation_arrives_after_an_outage_and_a_kill_and_one_at_most_twice(
    database_url, tmp_path
):
    inbox = Inbox()
    settings = inbox.settings() | {"worker_timeout_seconds": 2}
    try:
        with Server(database_url, tmp_path, **settings | {"mail_per_minute": 60}) as first:
            admin = Admin.of_new_match(
                first, {"hospitals": [{"id": "h", "capacity": 1}], "residents": []}
            )
            for person in PEOPLE:
                admin.post("residents", person)
            admin.post("invitations", {})
            assert "refused" in wait_for(lambda: admin.get("progress")["mail"]["trouble"])
            inbox.replies["r0@example.org"] = ["451 Try later"]
            inbox.start()
            inbox.wait("r0@example.org")  # the retry does not wait behind all the others
            admin.run()
            first.kill()
        assert len(inbox.messages) < len(PEOPLE)
        with Server(database_url, tmp_path, **settings) as second:
            admin = Admin(second, admin.match_id)
            all_sent(admin)
            assert admin.get("progress")["residents"]["invited"] == len(PEOPLE)
    finally:
        inbox.stop()
    arrived = Counter(address for [address], _ in inbox.messages)
    assert arrived.keys() == {each["email"] for each in PEOPLE}
    assert arrived.total() <= len(PEOPLE) + 1
