"""A market from the plans of its tables."""

import numpy as np

from app.engine.market import Couple, Hospital, Market, Resident
from app.formats.files.sheets import Codes
from app.formats.ids import Ids, couple_ids
from app.formats.report import Report
from app.formats.tables.columns import Column
from app.formats.tables.layout.model import RANKED
from app.formats.tables.plan import Plan
from app.formats.tables.reading import rules
from app.formats.tables.reading.couples import Couples
from app.formats.tables.reading.finder import BAD, Finder
from app.formats.tables.reading.lists import Lists, row_owners
from app.formats.tables.reading.ordering import Ties
from app.formats.tables.reading.rosters import Roster, hospitals_of, read_roster, residents_of


def read_by(plans: list[Plan], report: Report) -> Market:
    """The market is valid only if no error is added to `report`, and no doubt to a plan."""
    return _Tables([each for each in plans if each.is_sound and each.roles], report).market()


class _Tables:
    def __init__(self, plans: list[Plan], report: Report) -> None:
        self.plans, self.report, self.ties = plans, report, Ties()
        self.finders: dict[str, Finder] = {}
        self.owners: dict[Plan, Codes] = {}
        """Whose each row of a roster is."""

    def of(self, *tables: str) -> list[Plan]:
        return [each for each in self.plans if each.table in tables]

    def market(self) -> Market:
        report = self.report
        hospitals = [
            each for roster in self.rosters("hospital") for each in hospitals_of(roster, report)
        ]
        residents = [
            each for roster in self.rosters("resident") for each in residents_of(roster, report)
        ]
        self.finders["hospital"] = self.finder("hospital", hospitals)
        self.finders["resident"] = self.finder("resident", residents)
        couples = self.couples(residents)
        self.give_lists(self.lists("hospital"), hospitals)
        own = self.lists("resident")
        couples.pair_rows(own.gathering)
        self.give_lists(own, residents)
        self.give_lists(self.lists("couple"), couples.all)
        if not report.errors:
            couples.share_lists(residents)
        rules.read_reversions(self.of("reversions"), hospitals, self.finders["hospital"])
        rules.read_supplemental(
            self.of("supplemental_rankings"), residents, self.finders, self.ties
        )
        self.ties.warn(report)
        return Market(hospitals=hospitals, residents=residents, couples=couples.all)

    def rosters(self, kind: str) -> list[Roster]:
        """Residents who have no table of their own are those with a row in their lists."""
        seen: dict[str, tuple[Column, int]] = {}
        rosters = []
        for plan in self.of(f"{kind}s") or [
            each for each in self.of(f"{kind}_rankings") if each.key
        ]:
            first = len(seen)
            rosters.append(roster := read_roster(plan, seen, self.report))
            if "_" not in plan.table:
                self.owners[plan] = np.full(len(plan.body), BAD, np.int32)
                self.owners[plan][roster.rows] = first + np.arange(len(roster.rows))
        return rosters

    def finder(self, kind: str, people: list[Hospital] | list[Resident]) -> Finder:
        addresses = [(each.email, each.id) for each in people if each.email]
        return Finder(Ids(kind, {each.id: each.name for each in people}, addresses), self.report)

    def couples(self, residents: list[Resident]) -> Couples:
        """Reads the scores too, which stand in the same tables as partners do."""
        finder = self.finders["resident"]
        couples = Couples(finder)
        for plan in self.of("couples"):
            self.owners[plan] = couples.add_table(plan)
        for plan in self.of("residents", "resident_rankings", "resident_scores"):
            partners = plan.columns("partner", "couple")
            scores = plan.columns("priority") or (plan.columns("score") and not plan.entries)
            scores = scores or plan.table == "resident_scores"
            if plan.key and (partners or scores):
                if plan not in self.owners:
                    self.owners[plan] = row_owners(plan, plan.key, finder)
                if partners:
                    couples.add_column(plan, self.owners[plan])
                if scores:
                    rules.read_scores(plan, self.owners[plan], residents, self.report)
        names = {each.id: each.name for each in couples.all}
        members = {each.id: each.members for each in couples.all}
        if len(names) < len(couples.all) and not self.report.errors:
            self.report.error("couples", "two couples have one id; give each an id of its own")
        self.finders["couple"] = Finder(couple_ids(names, members, finder.ids), self.report)
        return couples

    def lists(self, kind: str) -> Lists:
        lists = Lists(self.finders[kind], self.finders[RANKED[kind]])
        if kind == "couple" and self.report.errors and not self.has_sound_couples():
            return lists
        for plan in self.of(f"{kind}s", f"{kind}_rankings"):
            if plan.has_lists:
                lists.add(plan, self.owners.get(plan))
        return lists

    def has_sound_couples(self) -> bool:
        """Whether each couple's number is its own, as it is unless two share an id."""
        highest = max(
            (int(self.owners[each].max(initial=-1)) for each in self.of("couples")), default=-1
        )
        return highest < len(self.finders["couple"].names)

    def give_lists(
        self, lists: Lists, owners: list[Hospital] | list[Resident] | list[Couple]
    ) -> None:
        for number, ranking in lists.finish(self.ties).items():
            owners[number].ranking = ranking
