"""The import page: questions, the layout's menus, and a file that is imported again."""

import pytest
from playwright.sync_api import expect

from tests.api.season import lists_in_force
from tests.console.browsing import csv_file, in_match
from tests.serving import Admin

UPLOAD = "Workbook, CSV files, zip or JSON"
FILES = [
    csv_file("hospitals.csv", "id,name,capacity,Beds\nn,North,1,30\ns,South,2,40\n"),
    csv_file("residents.csv", "id,name,Phone\nana,Ana Ruiz,555\nben,Ben <b>Cole</b>,556\n"),
    csv_file("answers.csv", "Who,North,South\nana,3,7\nben,9,4\n"),
]


@pytest.mark.parametrize("phone", [False, True])
def test_an_admin_answers_a_question_corrects_a_column_and_is_remembered(visit, server, phone):
    admin = Admin.of_new_match(server)
    me = in_match(visit, admin, "import", phone=phone)
    me.will_meet(422)
    me.field(UPLOAD).set_input_files(FILES)
    me.press("The applicants' lists")
    me.sees("could run either way")
    expect(me.main).not_to_contain_text("--layout")
    expect(me.field("Column A of answers.csv")).to_have_value("resident")
    me.press("They are ranks, and the lowest is best")
    me.sees("Ana Ruiz ranks, best first: North; South")
    me.field("Best is: answers.csv").focus()
    me.field("Best is: answers.csv").select_option("highest")
    me.sees("Ana Ruiz ranks, best first: South; North")
    expect(me.field("Best is: answers.csv")).to_be_focused()

    me.main.locator("summary", has_text="hospitals.csv").click()
    me.field("Column D of hospitals.csv").select_option("capacity")
    me.sees("capacities in column D (Beds)")
    me.main.get_by_label("Every programme accepts everybody").check()
    expect(me.main).not_to_contain_text("list is empty")
    me.press("Import")
    me.sees("is imported")
    assert [(h["capacity"], h["accepts_all"]) for h in admin.get("export")["hospitals"]] == [
        (30, True),
        (40, True),
    ]

    admin.put("residents/ana/ranking", {"ranking": ["n"], "certify": True})
    me.field(UPLOAD).set_input_files(FILES)
    me.sees("What is left alone (1)")
    me.main.get_by_label("Overwrite everything").check()
    me.sees("What changes")
    me.press("Import")
    me.sees("is imported")
    assert lists_in_force(admin)["ana"] == ["s", "n"]
