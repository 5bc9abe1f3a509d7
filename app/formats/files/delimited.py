"""CSV files in any encoding, with any delimiter and any line ends, read as streams."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import chain, islice
from pathlib import PurePosixPath

from app.engine.errors import quote
from app.formats import limits
from app.formats.files.code_pages import likely_code_page
from app.formats.files.sheets import Rows, Sheet
from app.formats.files.sources import Source, marked_encoding
from app.formats.report import Report, refusal
from app.formats.vocabulary import is_header_word

_DELIMITERS = ",;\t|"
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?[,;\t ]*[\r\n]*', re.IGNORECASE)
_ACCENTED_WORD = re.compile(r"[^\s,;\"]{0,20}[^\x00-\x7f][^\s,;\"]{0,20}")
_SAMPLE_BYTES = 2**16
_END = "\0"
"""Fed to the parser as a last line, which an unclosed quote swallows."""


@dataclass(frozen=True)
class _Dialect:
    encoding: str
    delimiter: str
    declared: bool


def csv_sheets(
    sources: Sequence[Source], report: Report, expects: Callable[[str], bool] = is_header_word
) -> list[Sheet]:
    """A sheet for each file, which is not opened until its rows are asked for.

    The delimiter is the one that sets apart the most cells that `expects` knows. Files that are
    not Unicode share one code page, so that an id reads the same in each.
    """

    @cache
    def code_page() -> str:
        return likely_code_page(b"\n".join(map(_legacy_sample, sources))[: 4 * _SAMPLE_BYTES])

    @cache
    def dialect(source: Source) -> _Dialect:
        encoding = _encoding(source, code_page, report)
        with io.TextIOWrapper(source.open(), encoding, newline="") as text:
            head = list(islice(text, 2 * limits.MAX_TITLE_ROWS))
        if head and (declared := _DECLARED_DELIMITER.fullmatch(head[0])):
            if declared[1] in '"\r':
                raise refusal(f"{source.name}, row 1", "sep= must be followed by a delimiter")
            return _Dialect(encoding, declared[1], True)
        return _Dialect(encoding, max(_DELIMITERS, key=partial(_fit, head, expects)), False)

    def rows(source: Source) -> Rows:
        return _rows(source, dialect(source))

    return [
        Sheet(PurePosixPath(each.name).stem, each.name, False, partial(rows, each))
        for each in sources
    ]


def _encoding(source: Source, code_page: Callable[[], str], report: Report) -> str:
    marked = marked_encoding(source.read(4))
    line, _ = _survey(source, marked or "utf-8")
    if line is None:
        return marked or "utf-8"
    if not marked and not _mostly_utf8(_legacy_sample(source)):
        encoding = code_page()
        line, word = _survey(source, encoding)
        if line is None:
            message = (
                f"the file is not UTF-8, so it was read in the code page {encoding}; "
                f"if {quote(word)} is wrong, save it as CSV UTF-8"
            )
            report.warn(source.name, message)
            return encoding
    message = "the text is damaged or in an unknown encoding; save the file as CSV UTF-8"
    raise refusal(f"{source.name}, line {line}", message)


def _chunks(source: Source) -> Iterator[bytes]:
    with source.open() as stream:
        yield from iter(partial(stream.read, limits.MAX_LINE_LENGTH), b"")


def _survey(source: Source, encoding: str) -> tuple[int | None, str]:
    """The first line that cannot be decoded, if any, and a word with an accent. Holds limits."""
    decoder = codecs.getincrementaldecoder(encoding)()
    feeds = returns = unfinished = 0
    word = ""
    for chunk in chain(_chunks(source), [b""]):
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeError as error:
            sound = chunk[: getattr(error, "start", 0)].decode(encoding, "replace")
            return max(feeds + sound.count("\n"), returns + sound.count("\r")) + 1, word
        if "\0" in text:
            line = feeds + text.count("\n", 0, text.index("\0")) + 1
            message = "there is a NUL character, so this is damaged or is not a CSV file"
            raise refusal(f"{source.name}, line {line}", message)
        feeds, returns = feeds + text.count("\n"), returns + text.count("\r")
        if max(feeds, returns) > limits.MAX_ROWS:
            raise limits.too_large(source.name, "the table has", limits.MAX_ROWS, "rows")
        ends = [at for at in (text.find("\n"), text.find("\r")) if at >= 0]
        unfinished += min(ends, default=len(text))
        if unfinished > limits.MAX_LINE_LENGTH:
            raise limits.too_large(source.name, "a line has", limits.MAX_LINE_LENGTH, "characters")
        if ends:
            unfinished = len(text) - 1 - max(text.rfind("\n"), text.rfind("\r"))
        if not word and not text.isascii() and (found := _ACCENTED_WORD.search(text)):
            word = found[0]
    return None, word


def _legacy_sample(source: Source) -> bytes:
    """Some of the lines that are neither ASCII nor UTF-8, and any UTF-8 ones beside them."""
    if marked_encoding(source.read(4)):
        return b""
    sample = b""
    for chunk in _chunks(source):
        if not chunk.isascii():
            sample += b"\n".join(line for line in chunk.splitlines() if not line.isascii())
        if len(sample) > _SAMPLE_BYTES:
            sample = sample[:_SAMPLE_BYTES].rpartition(b"\n")[0] or sample[:_SAMPLE_BYTES]
            break
    return sample if "\ufffd" in sample.decode("utf-8", "replace") else b""


def _mostly_utf8(sample: bytes) -> bool:
    """Whether this is UTF-8 with some damage, which a code page would garble all through."""
    text = sample.decode("utf-8", "replace")
    lines, damaged = text.split("\n"), text.count("\ufffd")
    sound = sum(not each.isascii() for each in text) - damaged
    return sound >= 2 * damaged or 2 * sum("\ufffd" not in line for line in lines) >= len(lines)


def _fit(head: list[str], expects: Callable[[str], bool], delimiter: str) -> tuple[int, int]:
    """How many expected cells a delimiter sets apart, then how many rows it splits alike."""
    try:
        rows = list(csv.reader(head, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return -1, 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    cells = {cell.strip() for row in rows for cell in row[:20] if len(cell) < 200}
    return sum(map(expects, cells)), max(widths.values(), default=0)


def _rows(source: Source, dialect: _Dialect) -> Rows:
    line = int(dialect.declared)
    with io.TextIOWrapper(source.open(), dialect.encoding, newline="") as text:
        lines = chain(islice(text, line, None), [_END])
        spaces = dialect.delimiter != " "
        try:
            for row in csv.reader(lines, delimiter=dialect.delimiter, skipinitialspace=spaces):
                line += 1
                if row and _END in row[-1]:
                    if row == [_END]:
                        return
                    break
                if len(row) > limits.MAX_COLUMNS:
                    place = f"{source.name}, row {line}"
                    raise limits.too_large(place, "the row has", limits.MAX_COLUMNS, "columns")
                yield line, row
            fault = "a quotation mark opens a cell and is never closed"
        except csv.Error:
            line, fault = line + 1, "a cell is too long; is a quotation mark never closed?"
    raise refusal(f"{source.name}, row {line}", fault)
