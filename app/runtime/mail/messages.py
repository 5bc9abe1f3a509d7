"""A letter as a message. It is plain text, so no name can be taken for markup."""

from dataclasses import dataclass
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import formatdate, make_msgid, parseaddr

import idna

_POLICY = SMTP.clone(cte_type="7bit")


@dataclass(frozen=True)
class Letter:
    """`matches` are those that it speaks of, and whose deletion removes a copy on disk."""

    address: str
    subject: str
    text: str
    matches: list[str]


class RefusedError(Exception):
    """This message will never be taken."""


class DeferredError(Exception):
    """This message was not taken, but may be later."""


class OutageError(Exception):
    """No message can be handed over at present."""


def one_line(text: str) -> str:
    """Users' text, with nothing in it that starts a line or steers a display."""
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())


def routable(address: str) -> str:
    """The address with its domain in ASCII, which every server takes."""
    name, _, domain = address.rpartition("@")
    try:
        return address if domain.isascii() else f"{name}@{idna.encode(domain, uts46=True).decode()}"
    except idna.IDNAError:
        raise RefusedError("The address's domain is not a valid name.") from None


def as_message(letter: Letter, sender: str) -> EmailMessage:
    if "=?" in letter.address:
        raise RefusedError("The address cannot be written in a header.")
    message = EmailMessage(_POLICY)
    message["From"] = sender
    message["To"] = routable(letter.address)
    # Text in the form of an encoded word would be decoded, perhaps to a line break.
    message["Subject"] = one_line(letter.subject).replace("=?", "= ?")
    message["Date"] = formatdate(usegmt=True)
    message["Message-ID"] = make_msgid(domain=parseaddr(sender)[1].rpartition("@")[2])
    message["Auto-Submitted"] = "auto-generated"
    # Unencoded where it can be, so that a link in a file can be copied as it stands.
    plain = letter.text.isascii() and max(map(len, letter.text.splitlines())) < 998
    message.set_content(letter.text, cte="7bit" if plain else "quoted-printable")
    return message
