"""The fields that request bodies are made of. Replies are the services' own dataclasses."""

from collections.abc import Callable
from datetime import datetime
from typing import Annotated, Any
from zoneinfo import available_timezones

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

from app.engine.validation import (
    MAX_AMOUNT,
    MAX_ID_LENGTH,
    MAX_TEXT_LENGTH,
    email_fault,
    id_fault,
    text_fault,
)
from app.services.lists.reading import MAX_LIST_LENGTH

MAX_SEED = 2**32 - 1
_ZONES = available_timezones()


def _refusing(fault: Callable[[Any], str | None]) -> AfterValidator:
    def check(value: object) -> object:
        if message := fault(value):
            raise ValueError(message)
        return value

    return AfterValidator(check)


def _written(value: object) -> object:
    if not isinstance(value, str) or "T" not in value.upper().replace(" ", "T"):
        raise ValueError("write the date and the time, as in 2027-03-03T21:00:00-05:00")
    return value


def _year_fault(moment: datetime) -> str | None:
    return None if 1900 <= moment.year <= 9000 else "the year must be from 1900 to 9000"


def _zone_fault(name: str) -> str | None:
    return None if name in _ZONES else "this is not an IANA time zone, such as Europe/Budapest"


def _row(value: object, validate: ValidatorFunctionWrapHandler) -> object:
    """One error for a bad row, in place of one for each shape that a row may have."""
    try:
        return validate(value)
    except ValidationError:
        fault = id_fault(value) if isinstance(value, str) else None
        raise ValueError(fault or "a row is a hospital's id, or a pair of ids and nulls") from None


Id = Annotated[str, Field(min_length=1, max_length=MAX_ID_LENGTH), _refusing(id_fault)]
Text = Annotated[str, Field(max_length=MAX_TEXT_LENGTH), _refusing(text_fault)]
Reason = Annotated[Text, _refusing(lambda text: None if text.strip() else "give a reason")]
Search = Annotated[str, Field(max_length=100), _refusing(text_fault)]
Capacity = Annotated[int, Field(strict=True, ge=0, le=MAX_AMOUNT)]
Size = Annotated[int, Field(strict=True, ge=1, le=MAX_AMOUNT)]
Score = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Email = Annotated[str, _refusing(email_fault), Field(examples=["ana@example.org"])]
Moment = Annotated[AwareDatetime, BeforeValidator(_written), _refusing(_year_fault)]
Deadline = Annotated[
    datetime,
    BeforeValidator(_written),
    _refusing(_year_fault),
    Field(description="An RFC 3339 time; or, with no offset, a clock time in `time_zone`."),
]
Zone = Annotated[str, _refusing(_zone_fault)]
RankedRow = Annotated[Id | tuple[Id | None, Id | None], WrapValidator(_row)]
Ids = Annotated[list[Id], Field(max_length=MAX_LIST_LENGTH)]


def example(**fields: Any) -> ConfigDict:
    return ConfigDict(json_schema_extra={"examples": [fields]})


def unchanged() -> Any:
    """The default of a field that may be left out of a change, but cannot be null."""
    return Field(default_factory=lambda: None)


class Body(BaseModel):
    """A misspelt field is refused, not ignored."""

    model_config = ConfigDict(extra="forbid")
