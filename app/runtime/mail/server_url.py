"""Reading `COUPLEMATCH_SMTP_URL`."""

from contextlib import suppress
from dataclasses import dataclass, field
from ipaddress import ip_address
from urllib.parse import unquote, urlsplit

_PORTS = {"smtp": 587, "smtps": 465}
_FORM = "write it as smtps://USER:PASSWORD@HOST:PORT, or with smtp:// for STARTTLS"


@dataclass(frozen=True)
class MailServer:
    host: str
    port: int
    starts_with_tls: bool
    user: str
    password: str = field(repr=False)


def read_server_url(url: str) -> MailServer:
    """Raises ValueError, in words that do not repeat the password."""
    try:
        parts = urlsplit(url.strip())
        port = parts.port
    except ValueError:
        raise ValueError(f"{_FORM}; percent-encode any / ? # in the login") from None
    if parts.scheme not in _PORTS or not parts.hostname:
        raise ValueError(_FORM)
    if parts.path.strip("/") or parts.query or parts.fragment:
        raise ValueError("nothing may follow the port; percent-encode any / ? # in the login")
    user, password = unquote(parts.username or ""), unquote(parts.password or "")
    if not (user + password).isascii():
        raise ValueError("the user and the password must be ASCII")
    secure = parts.scheme == "smtps"
    return MailServer(parts.hostname, port or _PORTS[parts.scheme], secure, user, password)


def is_loopback(host: str | None) -> bool:
    with suppress(ValueError):
        return ip_address(host or "").is_loopback
    return host == "localhost"
