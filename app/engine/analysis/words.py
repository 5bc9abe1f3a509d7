"""Numbers in sentences."""


def counted(number: int, noun: str) -> str:
    """As in "1 seat" and "1,200 seats"."""
    return f"{number:,} {noun}" + ("" if number == 1 else "s")
