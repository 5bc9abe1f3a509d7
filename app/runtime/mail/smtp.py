"""Sending over SMTP. Nothing goes without TLS, unless the server is on this machine."""

import smtplib
import ssl
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from email.utils import parseaddr
from functools import partial

from app.runtime.mail.messages import (
    DeferredError,
    Letter,
    OutageError,
    RefusedError,
    as_message,
    one_line,
    routable,
)
from app.runtime.mail.server_url import MailServer, is_loopback

_PATIENCE_SECONDS = 30


@contextmanager
def connected(server: MailServer, sender: str) -> Iterator[Callable[[Letter], None]]:
    """A way to send letters over one connection. Raises OutageError if there can be none."""
    smtp = _open(server, parseaddr(sender)[1].rpartition("@")[2])
    with closing(smtp):
        try:
            _secure_and_log_in(smtp, server)
        except OSError as error:
            raise OutageError(_cause(error)) from None
        yield partial(_send, smtp, sender)
        with suppress(OSError):
            smtp.quit()


def _open(server: MailServer, own_name: str) -> smtplib.SMTP:
    place = (server.host, server.port, own_name)
    try:
        if server.starts_with_tls:
            tls = ssl.create_default_context()
            return smtplib.SMTP_SSL(*place, timeout=_PATIENCE_SECONDS, context=tls)
        return smtplib.SMTP(*place, timeout=_PATIENCE_SECONDS)
    except (OSError, UnicodeError) as error:
        raise OutageError(_cause(error)) from None


def _secure_and_log_in(smtp: smtplib.SMTP, server: MailServer) -> None:
    smtp.ehlo_or_helo_if_needed()
    if not server.starts_with_tls:
        if smtp.has_extn("starttls"):
            smtp.starttls(context=ssl.create_default_context())
        elif not is_loopback(server.host):
            raise OutageError("The mail server does not offer STARTTLS, so nothing is sent to it.")
    if server.user:
        smtp.login(server.user, server.password)


def _send(smtp: smtplib.SMTP, sender: str, letter: Letter) -> None:
    """A refusal of the sender is the operator's to mend, and is held against no recipient."""
    if smtp.sock is None:
        raise OutageError("The mail server closed the connection.")
    message = as_message(letter, sender)
    try:
        smtp.send_message(message, parseaddr(sender)[1], [routable(letter.address)])
    except smtplib.SMTPRecipientsRefused as error:
        [(code, words)] = error.recipients.values()
        raise _refusal(code, words) from None
    except smtplib.SMTPSenderRefused as error:
        raise OutageError(_cause(error)) from None
    except smtplib.SMTPResponseException as error:
        raise _refusal(error.smtp_code, error.smtp_error) from None
    except smtplib.SMTPNotSupportedError:
        raise RefusedError("The mail server takes only addresses that are ASCII.") from None
    except OSError as error:
        smtp.close()
        raise DeferredError(_cause(error)) from None


def _refusal(code: int, words: bytes | str) -> Exception:
    return (RefusedError if code >= 500 else DeferredError)(_reply(code, words))


def _reply(code: int, words: bytes | str) -> str:
    text = words.decode(errors="replace") if isinstance(words, bytes) else words
    return f"{code} {one_line(text)[:300]}"


def _cause(error: Exception) -> str:
    if isinstance(error, smtplib.SMTPResponseException):
        return f"The mail server answered {_reply(error.smtp_code, error.smtp_error)}"
    return f"The mail server could not be used: {one_line(str(error))[:300]}"
