from tests.cli.running import LAST_SEAT, ROOT, couplematch

LAYOUTS = ROOT / "tests" / "layouts"


def test_a_command_says_aside_how_it_read_the_tables():
    ran = couplematch("solve", LAYOUTS / "scores-in-a-grid" / "input", "--json")
    assert ran.json["stable"]
    assert "holds scores, highest best" in ran.err
    assert "For example, Ana Ruiz ranks, best first: South Clinic; East Hospice" in ran.err


def test_a_printed_layout_is_corrected_and_given_back(tmp_path):
    market = LAYOUTS / "numbered-grid" / "input"
    refused = couplematch("layout", market)
    assert refused.status == 2 and "--layout" in refused.err
    line = 'columns "Rank [1]" to "Rank [4]" = grid'
    (tmp_path / "layout.txt").write_text(refused.out.replace(f"# {line}", line))
    settled = couplematch("layout", market, "--layout", tmp_path / "layout.txt")
    assert settled.status == 0 and '\ncolumn "Rank [3]" = grid 3\n' in settled.out
    assert "Ana Ruiz ranks, best first: East Hospice; West Infirmary" in settled.err


def test_json_has_no_layout():
    ran = couplematch("layout", LAST_SEAT)
    assert (ran.status, ran.out) == (2, "") and "only tables have a layout" in ran.err
