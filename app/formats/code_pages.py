"""Which code page some text that is not Unicode was saved in. Files do not say."""

import re

_WESTERN = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœšžðþý"
_PUNCTUATION = "\u2018\u2019\u201c\u201d\u2013\u2014\u2026\u20ac\u00a0\u00b4«»°ºª·§®©£"
_OTHERS = [
    *("cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "gb18030", "cp949", "cp950", "mac_roman", "cp850"),
]


def likely_code_page(sample: bytes) -> str:
    """Windows-1252 if that gives plausible words; statistics are unreliable on a few names."""
    if _reads_as_western(sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=["cp1252", *_OTHERS], preemptive_behaviour=False).best()
    return best.encoding if best else "cp1252"


def _reads_as_western(sample: bytes) -> bool:
    text = sample.decode("cp1252", "replace")
    accented = {each.lower() for each in text if not each.isascii()}
    if not accented <= set(_WESTERN + _PUNCTUATION):
        return False
    # Another alphabet comes out as runs of accents, and Mac Roman as capitals inside words.
    return not re.search(f"(?i:[{_WESTERN}]{{4}})|[a-z][À-ÞŠŽŒ]", text)
