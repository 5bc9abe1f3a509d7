"""The `COUPLEMATCH_*` environment variables."""

import os
from collections.abc import Iterator
from email.utils import parseaddr
from pathlib import Path
from typing import Annotated, Literal
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from app.engine.errors import InputError, Problem
from app.engine.validation import email_fault
from app.runtime.mail.server_url import MailServer, is_loopback, read_server_url

SERVED_AT = "COUPLEMATCH_SERVED_AT"
"""No setting: by this variable `serve` tells its own processes where it listens."""


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="COUPLEMATCH_", env_ignore_empty=True)

    database_url: str = Field(default="sqlite:///couplematch.db", repr=False)
    admin_token: SecretStr | None = None
    public_url: str | None = Field(default=None, pattern="^https?://")
    cors_origins: Annotated[list[str], NoDecode] = []
    execute_runs: bool = True
    requests_per_minute: int = Field(default=600, ge=1)
    saves_per_hour: int = Field(default=300, ge=1)
    worker_timeout_seconds: float = Field(default=15, ge=1, le=3_600)
    shutdown_seconds: int = Field(default=10, ge=1, le=3_600)
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = "INFO"
    contact: str | None = None
    smtp_url: SecretStr | None = None
    mail_from: str | None = None
    mail_folder: Path = Path("couplematch-mail")
    mail_per_minute: int = Field(default=600, ge=1)
    sign_ins_per_minute: int = Field(default=20, ge=1)
    oidc_issuer: str | None = Field(default=None, pattern="^https?://")
    oidc_client_id: str | None = None
    oidc_client_secret: SecretStr | None = None

    @property
    def site(self) -> str:
        """Where links in mail lead. A request's Host is never asked, for anybody can write it."""
        return (self.public_url or os.environ.get(SERVED_AT, "http://127.0.0.1:8000")).rstrip("/")

    @property
    def sender(self) -> str:
        return self.mail_from or "couplematch@localhost"

    @property
    def mail_server(self) -> MailServer | None:
        return read_server_url(self.smtp_url.get_secret_value()) if self.smtp_url else None

    @field_validator("smtp_url")
    @classmethod
    def _names_a_server(cls, value: SecretStr | None) -> SecretStr | None:
        if value:
            read_server_url(value.get_secret_value())
        return value

    @field_validator("mail_from")
    @classmethod
    def _is_a_sender(cls, value: str | None) -> str | None:
        address = parseaddr(value or "")[1]
        if value and (email_fault(address) or not address.isascii() or not value.isprintable()):
            raise ValueError("write it as match@example.org, or as The Match <match@example.org>")
        return value

    @field_validator("oidc_issuer")
    @classmethod
    def _is_secure(cls, value: str | None) -> str | None:
        if value and value.startswith("http:") and not is_loopback(urlsplit(value).hostname):
            raise ValueError("it must be https, unless the provider is on this machine")
        return value

    @field_validator("cors_origins", mode="before")
    @classmethod
    def _split(cls, value: object) -> object:
        """Origins are separated by commas; a JSON array of them reads the same."""
        if not isinstance(value, str):
            return value
        origins = (each.strip(' "[]').rstrip("/") for each in value.split(","))
        return [origin for origin in origins if origin]

    @field_validator("admin_token", mode="before")
    @classmethod
    def _fit_for_a_header(cls, value: object) -> object:
        """A token read from a file often ends in a line break, which no request could send."""
        if not isinstance(value, str):
            return value
        if not (token := value.strip()) or not (token.isascii() and token.isprintable()):
            raise ValueError("it must be printable ASCII, to be sent in a header")
        return token

    @field_validator("log_level", mode="before")
    @classmethod
    def _upper(cls, value: str) -> str:
        return value.upper()


def load_settings() -> Settings:
    """Raises InputError, naming each variable that is wrong but never its value."""
    try:
        settings = Settings()
    except ValidationError as error:
        raise InputError(
            Problem(
                f"COUPLEMATCH_{each['loc'][0]}".upper(), each["msg"].removeprefix("Value error, ")
            )
            for each in error.errors()
        ) from None
    if missing := list(_missing(settings)):
        raise InputError(missing)
    return settings


def _missing(settings: Settings) -> Iterator[Problem]:
    """The settings that others cannot do without. A trial on this machine needs fewer."""
    needed: dict[str, str] = {}
    if (server := settings.mail_server) and not is_loopback(server.host):
        needed |= dict.fromkeys(("public_url", "mail_from"), "SMTP_URL")
    if settings.oidc_issuer:
        needed["oidc_client_id"] = "OIDC_ISSUER"
        if not is_loopback(urlsplit(settings.oidc_issuer).hostname):
            needed["public_url"] = "OIDC_ISSUER"
    elif settings.oidc_client_id:
        needed["oidc_issuer"] = "OIDC_CLIENT_ID"
    for name, by in needed.items():
        if getattr(settings, name) is None:
            yield Problem(f"COUPLEMATCH_{name.upper()}", f"set it, as COUPLEMATCH_{by} is set")
