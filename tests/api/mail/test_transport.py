"""TLS, the login, and the settings that name a mail server."""

import ipaddress
import os
import ssl
from datetime import UTC, datetime, timedelta

import pytest
from aiosmtpd.smtp import AuthResult
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from app.engine.errors import InputError
from app.runtime.mail import smtp
from app.runtime.mail.messages import Letter, OutageError
from app.runtime.mail.server_url import read_server_url
from app.runtime.settings import load_settings
from tests.mailing import Inbox

LETTER = Letter("ana@example.org", "Hello", "Words.\n", [])
pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data", "ignore:Requiring AUTH")


@pytest.fixture
def tls(tmp_path, monkeypatch):
    """A server's side of TLS for 127.0.0.1, with a certificate that this process trusts."""
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=test")
    day, moment = timedelta(days=1), datetime.now(UTC)
    here = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, moment - day, moment + day)
    certificate = builder.add_extension(here, critical=False).sign(key, hashes.SHA256())
    pem, file = serialization.Encoding.PEM, tmp_path / "tls.pem"
    private = key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    file.write_bytes(certificate.public_bytes(pem) + private)
    monkeypatch.setenv("SSL_CERT_FILE", str(file))
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(file)
    return context


def check_login(_server, _session, _envelope, _mechanism, given):
    return AuthResult(success=tuple(given) == (b"me@here", b"p/w#d"), handled=False)


def send(url):
    with smtp.connected(read_server_url(url), "match@example.org") as deliver:
        deliver(LETTER)


@pytest.mark.parametrize("scheme", ["smtp", "smtps"])
def test_mail_goes_over_tls_with_a_login_and_only_to_a_trusted_server(scheme, tls, monkeypatch):
    starting = {"tls_context": tls, "require_starttls": True}
    options = starting if scheme == "smtp" else {"ssl_context": tls, "auth_require_tls": False}
    with Inbox(authenticator=check_login, auth_required=True, **options) as inbox:
        right = f"{scheme}://me%40here:p%2Fw%23d@127.0.0.1:{inbox.port}"
        send(right)
        for url, cause in (
            (right.replace("p%2F", ""), "535"),
            (f"{scheme}://127.0.0.1:{inbox.port}", "530"),
        ):
            with pytest.raises(OutageError, match=cause):
                send(url)
        monkeypatch.delenv("SSL_CERT_FILE")
        with pytest.raises(OutageError, match="CERTIFICATE_VERIFY_FAILED"):
            send(right)
        assert len(inbox.messages) == 1


def test_a_server_on_another_machine_must_offer_starttls(inbox, monkeypatch):
    monkeypatch.setattr(smtp, "is_loopback", lambda _host: False)
    with pytest.raises(OutageError, match="does not offer STARTTLS"):
        send(f"smtp://127.0.0.1:{inbox.port}")
    assert inbox.to(LETTER.address) == []


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"SMTP_URL": "http://me:hush@mail.example"}, ["SMTP_URL"]),
        ({"SMTP_URL": "smtp://me:hush/hush@mail.example"}, ["SMTP_URL"]),
        ({"SMTP_URL": "smtps://me:hush@mail.example"}, ["PUBLIC_URL", "MAIL_FROM"]),
        ({"MAIL_FROM": "a@example.org\nBcc: b@example.org"}, ["MAIL_FROM"]),
        ({"OIDC_ISSUER": "http://id.example", "OIDC_CLIENT_ID": "x"}, ["OIDC_ISSUER"]),
        ({"OIDC_ISSUER": "https://id.example"}, ["OIDC_CLIENT_ID", "PUBLIC_URL"]),
    ],
)
def test_a_bad_or_missing_setting_is_named_and_no_password_is(monkeypatch, given, named):
    for name in [each for each in os.environ if each.startswith("COUPLEMATCH_")]:
        monkeypatch.delenv(name)
    for name, value in given.items():
        monkeypatch.setenv(f"COUPLEMATCH_{name}", value)
    with pytest.raises(InputError) as refusal:
        load_settings()
    assert [each.place for each in refusal.value.problems] == [f"COUPLEMATCH_{n}" for n in named]
    assert "hush" not in str(refusal.value)
