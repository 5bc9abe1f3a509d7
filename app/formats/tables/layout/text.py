"""A layout to and from its text file. docs/layouts.md describes the lines."""

import codecs
import re
from collections.abc import Iterable

from app.engine.errors import quote
from app.formats import limits
from app.formats.ids import nearest_word
from app.formats.report import Report
from app.formats.tables.layout.model import (
    ROLES,
    SETTINGS,
    Layout,
    LayoutView,
    SheetLayout,
    choice_in,
    role_name,
    role_subject,
)

_QUOTED = '"(?:[^"]|"")*"'
_COLUMN = f"(?:{_QUOTED}|[A-Za-z]{{1,3}})"
_SPAN = re.compile(f"({_COLUMN})(?: +to +({_COLUMN}))?")
_SECTION = re.compile(r"\[(.+)\]( +again)?")
_STATEMENT = re.compile(f'((?:{_QUOTED}|[^="])+)=(.*)')
_HEADER = re.compile("none|[1-9][0-9]{0,6}(?: and [1-9][0-9]{0,6})?")
_ALL_ROLES = sorted({"ignore"}.union(*ROLES.values()))


def parse_layout(text: str, name: str = "layout") -> Layout:
    """Raises InputError with each faulty line. Of two lines on one subject, the later counts."""
    if len(text) > limits.MIB:
        raise limits.too_large(name, "the layout has", limits.MIB, "characters")
    layout, report = Layout(), Report()
    sheets: dict[tuple[str, bool], SheetLayout] = {}
    sheet = None
    for number, line in enumerate(map(str.strip, re.split("\r\n?|\n", text.lstrip("\ufeff"))), 1):
        if not line or line.startswith("#"):
            continue
        if section := _SECTION.fullmatch(line):
            title, again = section[1].strip(), bool(section[2])
            sheet = sheets.setdefault((title, again), SheetLayout(title, again=again))
        elif fault := _take(line, layout, sheet):
            report.error(f"{name}, line {number}", fault)
    report.finish()
    layout.sheets = list(sheets.values())
    return layout


def _take(line: str, layout: Layout, sheet: SheetLayout | None) -> str | None:
    """Add what a line says to a layout; or give what is wrong with it."""
    if not (statement := _STATEMENT.fullmatch(line)):
        return f"{quote(line)} is neither a sheet's name in [brackets] nor `something = value`"
    key, value = statement[1].strip(), statement[2].strip()
    word, _, span = key.partition(" ")
    if key.lower() == "encoding":
        layout.encoding = value
        return _encoding_fault(value)
    if sheet is None:
        return "the name of a sheet, in [brackets], must come before this line"
    if word.lower() in ("column", "columns"):
        name, _, subject = value.partition(" ")
        role = f"{name.lower()} {subject.strip()}".strip()
        sheet.columns.pop(span.strip(), None)
        sheet.columns[span.strip()] = role
        return _column_fault(span.strip(), role)
    key = key.lower()
    sheet.settings[key] = value.lower() if SETTINGS.get(key) else value
    return _setting_fault(key, sheet.settings[key])


def _encoding_fault(encoding: str) -> str | None:
    try:
        b"a,b\n".decode(codecs.lookup(encoding).name, "replace")
    except (LookupError, ValueError):
        return f"{quote(encoding)} is not an encoding, such as utf-8, cp1252 or cp1250"
    return None


def _column_fault(span: str, role: str) -> str | None:
    if not _SPAN.fullmatch(span):
        return 'name a column by its letters or its heading, as in `column B` or `column "Seats"`'
    if role_name(role) not in _ALL_ROLES:
        return f"a column cannot be {quote(role)}{_advice(role, _ALL_ROLES)}"
    if role_subject(role) and role_name(role) not in ("grid", "down") and not choice_in(role):
        return f"a column cannot be {quote(role)}; did you mean {role_name(role)}?"
    return None


def _setting_fault(key: str, value: str) -> str | None:
    if key not in SETTINGS:
        return f"{quote(key)} is not a setting{_advice(key, ['column', 'encoding', *SETTINGS])}"
    if SETTINGS[key] and value not in SETTINGS[key]:
        return f"{key} cannot be {quote(value)}{_advice(value, list(SETTINGS[key]))}"
    if key == "header" and not _HEADER.fullmatch(value):
        return "header takes a row's number, two as in `1 and 2`, or `none`"
    return "separator takes a sign, `space` or `line`" if key == "separator" and not value else None


def _advice(word: str, words: list[str]) -> str:
    near = nearest_word(word, words)
    return f"; did you mean {near}?" if near else f"; it can be {', '.join(words)}"


def layout_text(layout: Layout) -> str:
    """The text that `parse_layout` reads back. Empty values are left out."""
    blocks = [[f"encoding = {layout.encoding}"]] if layout.encoding else []
    blocks += map(sheet_lines, layout.sheets)
    return "\n".join("".join(f"{one_line(line)}\n" for line in block) for block in blocks)


def corrected_sheets(view: LayoutView) -> str:
    """The whole layout of each sheet of which anything was said, to be remembered.

    With the headings in it, a later file's sheet of that name but of another form is told apart.
    """
    whole, said = parse_layout(view.text), {each.name for each in parse_layout(view.said).sheets}
    whole.sheets = [each for each in whole.sheets if each.name in said]
    return layout_text(whole)


def sheet_lines(sheet: SheetLayout) -> list[str]:
    lines = [f"[{sheet.name}]" + " again" * sheet.again]
    lines += [f"{key} = {value}" for key, value in sheet.settings.items() if value]
    return lines + [column_line(span, role) for span, role in sheet.columns.items() if role]


def column_line(span: str, role: str) -> str:
    several = (found := _SPAN.fullmatch(span)) and found[2]
    return f"column{'s' if several else ''} {span} = {role}"


def span_ends(span: str) -> tuple[str, str]:
    """The first and the last column of `B to E`, each still as it was written."""
    found = _SPAN.fullmatch(span)
    return (found[1], found[2] or found[1]) if found else (span, span)


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def unquoted(text: str) -> str:
    return text[1:-1].replace('""', '"') if re.fullmatch(_QUOTED, text) else text


def listed(values: Iterable[str]) -> str:
    """The value of a setting that holds several, such as `unranked`."""
    return ", ".join(quoted(each) if re.search('[,"]', each) else each for each in values)


def values_in(setting: str) -> list[str]:
    found = re.findall(rf"\s*({_QUOTED}|[^,]+)\s*(?:,|$)", setting)
    return [unquoted(each.strip()) for each in found if each.strip()]


def one_line(text: str) -> str:
    return re.sub("[\r\n]+", " ", text)
