import doctest
import subprocess
import sys
from pathlib import Path
from types import ModuleType

import pytest

import app.engine
import app.engine.solving

ROOT = Path(__file__).parents[2]
GUIDE = ROOT / "docs" / "library.md"


@pytest.mark.parametrize("name", app.engine.__all__)
def test_a_public_name_is_documented_and_no_module_hides_it(name):
    assert not isinstance(getattr(app.engine, name), ModuleType)
    assert name in dir(app.engine)
    assert name in GUIDE.read_text(encoding="utf-8")


def test_an_unknown_name_is_no_attribute():
    assert not hasattr(app.engine, "slove")


def test_the_examples_in_the_guide_print_what_it_says():
    outcome = doctest.testfile(str(GUIDE), module_relative=False, encoding="utf-8")
    assert outcome.attempted
    assert not outcome.failed


def test_the_markets_types_load_no_solver():
    code = "import sys; from app.engine import Market; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0
