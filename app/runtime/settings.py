"""The `COUPLEMATCH_*` environment variables."""

from typing import Annotated, Literal

from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from app.engine.errors import InputError, Problem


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
        return Settings()
    except ValidationError as error:
        raise InputError(
            Problem(
                f"COUPLEMATCH_{each['loc'][0]}".upper(), each["msg"].removeprefix("Value error, ")
            )
            for each in error.errors()
        ) from None
