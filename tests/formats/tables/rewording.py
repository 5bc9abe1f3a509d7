"""Synthetic markets, written out in many layouts and wordings that the reader has not seen.

Each writer changes `files`, the six plain tables, and may change the market to suit its layout.
"""

import csv
import io
import random
from datetime import datetime, timedelta

from app.engine.market import Couple, Hospital, Market, Resident
from app.engine.rankings import from_tiers
from tests.formats.samples import zipped

PLACES = [
    *("St Mary's", "Royal Infirmary", "Lakeside", "Mercy West", "Hill Top Surgery", "Bayview"),
    *("Queen Anne", "Oak Ridge Clinic", "University Hospital", "Riverside, Cardiology"),
]
GIVEN = "Ida Omar Wen Priya Tom Sofia Kofi Lena Hugo Mei Raj Nora Ivan Zoë Luis Aya".split()  # noqa: SIM905
FAMILY = "Berg Haddad Li Nair Evans Rossi Mensah Koch Blanc Sato Iyer Quinn Petrov Day Vega Mori"
WHO = ["Student ID", "Applicant", "Who are you?", "Matrikelnummer", "Your number", "Participant"]
ORDINALS = ["1st", "2nd", "3rd", *(f"{n}th" for n in range(4, 12))]


class Case:
    def __init__(self, seed, ids):
        self.random = draw = random.Random(seed)
        self.pick, self.flags = draw.choice, {}
        places = draw.sample(PLACES, draw.randint(3, 8))
        people = [" ".join(each) for each in zip(GIVEN, FAMILY.split(), strict=True)]
        people = draw.sample(people, draw.randint(6, 16))
        spell = {
            "codes": (lambda n, _: f"P-{n:02}", lambda n, _: f"u{1000 + 37 * n}"),
            "words": (lambda _, name: name[:4].strip().lower(), lambda _, name: name.split()[0]),
            "numbers": (lambda n, _: str(n), lambda n, _: str(n)),
            "long numbers": (lambda n, _: str(100 + n), lambda n, _: str(20270000 + 91 * n)),
        }[ids]
        self.hospitals = [
            Hospital(id=spell[0](n, name), name=name, capacity=draw.randint(1, 4))
            for n, name in enumerate(places, 1)
        ]
        self.residents = [
            Resident(id=spell[1](n, name), name=name) for n, name in enumerate(people, 1)
        ]
        for each in self.residents:
            each.ranking = [h.id for h in draw.sample(self.hospitals, draw.randint(2, len(places)))]
        for each in self.hospitals:
            each.ranking = [r.id for r in draw.sample(self.residents, draw.randint(4, len(people)))]
        self.market = Market(hospitals=self.hospitals, residents=self.residents)
        self.names = {each.id: each.name for each in self.hospitals}
        self.width = max(len(each.ranking) for each in self.residents)
        self.files = {
            "hospitals": [["id", "name", "capacity"]]
            + [[each.id, each.name, each.capacity] for each in self.hospitals],
            "residents": [["id", "name"]] + [[each.id, each.name] for each in self.residents],
            "hospital_rankings": long(["hospital", "rank", "resident"], self.hospitals),
            "resident_rankings": long(["resident", "rank", "hospital"], self.residents),
        }

    def data(self):
        files = {}
        for name, rows in self.files.items():
            csv.writer(text := io.StringIO()).writerows(rows)
            files[f"{name}.csv"] = text.getvalue()
        return zipped(files)

    def choice_headings(self):
        form = self.pick(
            ["Wish {n}", "{o} option", "Q4_{n}", "Wunsch {n}", "Where? ({n})", "{o} preference"]
        )
        return [form.format(n=n, o=ORDINALS[n - 1]) for n in range(1, self.width + 1)]

    def choices(self, resident, filler=""):
        return (resident.ranking + [filler] * self.width)[: self.width]

    def answers(self, headings, cells):
        """The residents' lists as a form gives them, under the table's name or the form's."""
        del self.files["resident_rankings"]
        rows = [[each.id, *cells(each)] for each in self.residents]
        self.random.shuffle(rows)
        name = self.pick(["resident_rankings", "Form1", "Student preferences", "export (3)"])
        self.files[name] = table = [[self.pick(WHO), *headings], *rows]
        return table

    def grid(self, question, cell):
        form = self.pick(["{q} [{h}]", "{q} - {h}", "{q}: {h}", "{h} ({q})"])
        return self.answers(
            [form.format(q=question, h=each.name) for each in self.hospitals],
            lambda r: [
                cell(r.ranking.index(h.id) + 1) if h.id in r.ranking else "" for h in self.hospitals
            ],
        )

    def couple(self, headings, swap=False, nowhere=""):
        first, second = self.random.sample(self.residents, 2)
        ids = [each.id for each in self.hospitals]
        rows = [(ids[0], ids[1]), (ids[2], ids[0]), (ids[1], ids[1]), (ids[2], None)]
        self.market.couples = [Couple(id="c9", members=(first.id, second.id), ranking=rows)]
        self.files["couples"] = [["id", "member_1", "member_2"], ["c9", first.id, second.id]]
        step = -1 if swap else 1
        titles = [each.format(*(r.name.split()[0] for r in (first, second))) for each in headings]
        self.files["couple_rankings"] = [["couple", "rank", *titles[::step]]] + [
            ["c9", n, *[each or nowhere for each in row][::step]] for n, row in enumerate(rows, 1)
        ]


def long(header, owners):
    return [header] + [[each.id, *row] for each in owners for row in enumerate(each.ranking, 1)]


def add_column(table, heading, cells, at=None):
    for row, cell in zip(table, [heading, *cells], strict=True):
        row.insert(len(row) if at is None else at, cell)


def own_capacity_heading(case):
    case.files["hospitals"][0][2] = case.pick(["Headcount", "How many?", "Plätze", "Max students"])
    add_column(case.files["hospitals"], "Minimum", [1] * len(case.hospitals))


def own_names_for_everything(case):
    files = case.files
    files["hospitals"][0] = case.pick([["Ref", "Department", "Intake"], ["Kürzel", "Klinik", "N"]])
    files["residents"][0] = case.pick([["Matric", "Full name"], ["Login", "Person"]])
    files["hospital_rankings"][0] = case.pick(
        [["Site", "Order", "Who"], ["Dept", "Pos", "Trainee"]]
    )
    files["resident_rankings"][0] = ["Candidate", "Preference", "Placement"]
    case.files = {f"Sheet{n}": table for n, table in enumerate(files.values(), 1)}


def choices_in_the_roster(case):
    del case.files["resident_rankings"]
    case.files["residents"] = [["id", "name", "Phone", *case.choice_headings()]] + [
        [r.id, r.name, f"0770090{n:04}", *case.choices(r)] for n, r in enumerate(case.residents)
    ]


def padded_choices(case):
    filler = case.pick(["N/A", "-", "none", "0", "No preference", "(blank)", "--", "n.a."])
    case.answers(case.choice_headings(), lambda each: case.choices(each, filler))


def repeated_choices(case):
    case.answers(case.choice_headings(), lambda each: case.choices(each, each.ranking[0]))


def last_choice_worded(case):
    last = case.pick(["Reserve", "If all else fails", "Final option", "Safety", "Anywhere else?"])
    case.answers([*case.choice_headings()[:-1], last], case.choices)


def answers_by_address_and_name(case):
    addresses = {r.id: f"{r.name.split()[1].lower()}@example.org" for r in case.residents}
    add_column(case.files["residents"], case.pick(["E-mail", "Contact"]), addresses.values())
    table = case.answers(
        case.choice_headings(), lambda r: [case.names.get(each, "") for each in case.choices(r)]
    )
    table[0][0] = case.pick(["Username", "Your email"])
    for row in table[1:]:
        row[0] = addresses[row[0]].upper()


def answered_twice(case):
    table = case.answers(case.choice_headings(), case.choices)
    form = case.pick(["%Y/%m/%d %I:%M:%S %p", "%d/%m/%Y %H:%M", "%m/%d/%y %H:%M", "%d %b %Y %H:%M"])
    times = [datetime.fromisoformat("2027-02-13") + timedelta(hours=7 * n) for n in range(40)]
    early = [table[1][0], *table[1][1:3][::-1], *table[1][3:]]
    add_column(table, "Submitted", [each.strftime(form) for each in times[1 : len(table)]], 0)
    table.insert(case.pick([1, len(table)]), [times[0].strftime(form), *early])


def counted_answers(case):
    table = case.answers(case.choice_headings(), case.choices)
    add_column(table, "Completion time", ["2/1/27 9:00:00"] * len(case.residents), 0)
    add_column(table, case.pick(["ID", "#", "No."]), range(1, len(table)), 0)


def no_roster(case):
    case.answers(case.choice_headings(), case.choices)
    del case.files["residents"]


def list_in_one_cell(case):
    sign = case.pick([";", ", ", " > ", "\n", " | "])
    case.answers(["Drag into order"], lambda r: [sign.join(map(case.names.get, r.ranking))])


def grid_of_ranks(case):
    first = case.pick(["1", "1 (most wanted)", "1st", "First choice", "1 = favourite"])
    case.grid(case.pick(["Order these", "Your view", "Q3"]), lambda n: first if n == 1 else n)


def grid_of_scores(case):
    question = case.pick(
        ["Rate", "Points", "How much would you like", "Interest (10 = most)", "Q3"]
    )
    case.grid(question, lambda n: 11 - n)


def grid_with_a_misspelt_heading(case):
    table = case.grid("Rank", str)
    name = case.hospitals[1].name
    wrong = case.pick([f"{name} (new)", name[:3] + name[4:], name.upper() + " *", f"The {name}"])
    table[0][2] = table[0][2].replace(name, wrong)


def grid_under_two_headers(case):
    table = case.grid("Q", str)
    table[0][1:] = [case.pick(["Put these in order", "Q2"]), *[""] * (len(case.hospitals) - 1)]
    table.insert(1, ["", *(each.name for each in case.hospitals)])


def grid_under_ids(case):
    table = case.grid("Q", str)
    table[0][1:] = [each.id for each in case.hospitals]


def grids_for_two_tracks(case):
    table, blank = case.grid("Track A", str), [""] * len(case.hospitals)
    table[0] += [each.replace("Track A", "Track B") for each in table[0][1:]]
    for row in table[1:]:
        row[1:] = case.pick([row[1:] + blank, blank + row[1:]])


def hospitals_down_columns(case):
    lists = [[case.pick([h.id, h.name]), *h.ranking] for h in case.hospitals]
    rows = [[each[n] if each[n:] else "" for each in lists] for n in range(max(map(len, lists)))]
    del case.files["hospital_rankings"]
    case.files[case.pick(["hospital_rankings", "Shortlists"])] = rows
    if case.pick([True, False]):
        add_column(rows, "Rank", range(1, len(rows)), 0)


def hospitals_across_a_grid(case):
    del case.files["hospital_rankings"]
    case.files[case.pick(["hospital_rankings", "Panel"])] = [
        [case.pick(["Applicant", "", "Name"]), *(each.name for each in case.hospitals)],
        *(
            [
                r.id,
                *(h.ranking.index(r.id) + 1 if r.id in h.ranking else "" for h in case.hospitals),
            ]
            for r in case.residents
        ),
    ]


def a_sheet_for_each_hospital(case):
    del case.files["hospital_rankings"]
    for each in case.hospitals:
        case.files[each.name] = [["Rank", "Applicant"], *enumerate(each.ranking, 1)]


def owner_written_once(case):
    for row in case.files["hospital_rankings"][1:]:
        row[0] = row[0] if row[1] == 1 else ""


def interview_scores(case):
    rows = [["hospital", "resident", case.pick(["Interview mark", "Rating", "Points /100"])]]
    for each in case.hospitals:
        scores = {id: case.pick([55, 60.5, 72, 80, 91]) for id in each.ranking}
        rows += [[each.id, *row] for row in scores.items()]
        levels = sorted(set(scores.values()), reverse=True)
        each.ranking = from_tiers([id for id in scores if scores[id] == n] for n in levels)
    case.files["hospital_rankings"] = rows


def one_order_of_merit(case):
    del case.files["hospital_rankings"]
    case.flags = {"accepts_all": True}
    for each in case.hospitals:
        each.ranking, each.accepts_all = [], True
    for each in case.residents:
        each.score = case.random.randint(400, 990) / 10
    heading = case.pick(["Exam result", "GPA", "Total marks", "Entrance test"])
    add_column(case.files["residents"], heading, [each.score for each in case.residents])
    add_column(case.files["residents"], "Year", [case.pick([4, 5]) for _ in case.residents])


def partners_in_the_roster(case):
    first, second = case.residents[1], case.residents[4]
    second.ranking = first.ranking
    case.files["resident_rankings"] = long(["resident", "rank", "hospital"], case.residents)
    case.market.couples = [Couple(id="c", members=(first.id, second.id), ranking=first.ranking)]
    heading, cells = case.pick(
        [
            ("Applying with", {first.id: second.id, second.id: first.id}),
            ("Spouse", {first.id: second.name, second.id: first.name}),
            ("Couple no.", {first.id: "K1", second.id: "K1"}),
        ]
    )
    add_column(case.files["residents"], heading, [cells.get(r.id, "") for r in case.residents])


def couples_columns_worded(case):
    headings = [("{0}'s site", "{1}'s site"), ("Mine", "Spouse"), ("Site", "Site for the other")]
    nowhere = case.pick(["", "Unplaced", "no position", "n/a", "Not matched"])
    case.couple(case.pick(headings), case.pick([True, False]), nowhere)


WRITERS = [
    *(own_capacity_heading, own_names_for_everything, choices_in_the_roster, padded_choices),
    *(repeated_choices, last_choice_worded, answers_by_address_and_name, answered_twice),
    *(counted_answers, no_roster, list_in_one_cell, grid_of_ranks, grid_of_scores),
    *(grid_with_a_misspelt_heading, grid_under_two_headers, grid_under_ids, grids_for_two_tracks),
    *(hospitals_down_columns, hospitals_across_a_grid, a_sheet_for_each_hospital),
    *(owner_written_once, interview_scores, one_order_of_merit, partners_in_the_roster),
    couples_columns_worded,
]
IDS = ["codes", "words", "long numbers", "numbers"]
