"""Request bodies. The replies are the dataclasses that the services return."""

from collections.abc import Callable
from datetime import datetime
from typing import Annotated, Any, Literal
from zoneinfo import available_timezones

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictBool,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

from app.engine.outcome import DEFAULT_ALGORITHM, Algorithm
from app.engine.validation import MAX_AMOUNT, MAX_ID_LENGTH, MAX_TEXT_LENGTH, id_fault, text_fault
from app.services.lists import MAX_LIST_LENGTH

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
Moment = Annotated[AwareDatetime, BeforeValidator(_written), _refusing(_year_fault)]
Deadline = Annotated[
    datetime,
    BeforeValidator(_written),
    _refusing(_year_fault),
    Field(description="An RFC 3339 time; or, with no offset, a clock time in `time_zone`."),
]
Zone = Annotated[str, _refusing(_zone_fault)]
Row = Annotated[Id | tuple[Id | None, Id | None], WrapValidator(_row)]
Ids = Annotated[list[Id], Field(max_length=MAX_LIST_LENGTH)]


def example(**fields: Any) -> ConfigDict:
    return ConfigDict(json_schema_extra={"examples": [fields]})


def _unchanged() -> Any:
    """The default of a field that may be left out of a change, but cannot be null."""
    return Field(default_factory=lambda: None)


class Body(BaseModel):
    """A misspelt field is refused, not ignored."""

    model_config = ConfigDict(extra="forbid")


class NewMatch(Body):
    model_config = example(id="spring", name="Spring fellowship match")
    id: Id
    name: Text | None = None
    deadline: Deadline | None = None
    time_zone: Zone | None = None


class MatchChanges(Body):
    model_config = example(deadline="2099-03-03T21:00:00-05:00", time_zone="America/New_York")
    name: Text = _unchanged()
    deadline: Deadline | None = None
    time_zone: Zone | None = None


class NewHospital(Body):
    model_config = example(id="north", name="North General", capacity=2)
    id: Id
    name: Text | None = None
    capacity: Capacity
    location: Text | None = None


class HospitalChanges(Body):
    model_config = example(capacity=3)
    name: Text | None = None
    capacity: Capacity = _unchanged()
    location: Text | None = None


class NewResident(Body):
    model_config = example(id="ana")
    id: Id
    name: Text | None = None
    size: Size = 1


class ResidentChanges(Body):
    model_config = example(size=1)
    name: Text | None = None
    size: Size = _unchanged()


class NewCouple(Body):
    model_config = example(id="ben-cai", members=["ben", "cai"])
    id: Id
    name: Text | None = None
    members: tuple[Id, Id]


class CoupleChanges(Body):
    """To change who is in a couple, remove it and create another."""

    model_config = example(name="ben and cai")
    name: Text | None = None


class NewCoupleRequest(Body):
    """An admin who asks on somebody's behalf names the `asker`."""

    model_config = example(partner="cai")
    partner: Id
    asker: Id | None = None


class NewList(Body):
    model_config = example(ranking=["north"], certify=True)
    ranking: Ids
    certify: StrictBool = False


class NewCoupleList(Body):
    """A row is a hospital for both, or a pair in the order of `members`; null is no match."""

    model_config = example(ranking=["north", ["north", "south"], ["north", None]], certify=True)
    ranking: Annotated[list[Row], Field(max_length=MAX_LIST_LENGTH)]
    certify: StrictBool = False


class Certification(Body):
    model_config = example(version=1)
    version: Annotated[int, Field(strict=True, ge=0, le=MAX_AMOUNT)]


class NewAdminToken(Body):
    model_config = example(label="second coordinator")
    label: Text | None = None
    expires_at: Moment | None = None


class NewToken(NewAdminToken):
    model_config = example(role="resident", subject="ana")
    role: Literal["hospital", "resident"]
    subject: Id


class NewTokens(NewAdminToken):
    """Without `subjects`: one for everybody in the role who has not withdrawn."""

    model_config = example(role="resident")
    role: Literal["hospital", "resident"]
    subjects: Ids | None = None


class TrialChanges(Body):
    capacities: Annotated[dict[Id, Capacity], Field(max_length=MAX_LIST_LENGTH)] = {}
    withdrawn_hospitals: Ids = []
    withdrawn_residents: Ids = []


class NewRun(Body):
    """`seed` matters only to `roth-peranson`. With `what_if` the run is a trial."""

    model_config = example(algorithm="hospital-optimal")
    algorithm: Algorithm = DEFAULT_ALGORITHM
    seed: Annotated[int, Field(strict=True, ge=0, le=MAX_SEED)] = 0
    what_if: TrialChanges | None = None


class NewPublication(Body):
    """With one time given, both stages open then; with none, at once."""

    model_config = example(status_at="2027-03-15T14:00:00Z", placements_at="2027-03-19T16:00:00Z")
    status_at: Moment | None = None
    placements_at: Moment | None = None
    acknowledge_added_seats: StrictBool = False
    replace: StrictBool = False
    reason: Reason | None = None


class Retraction(Body):
    model_config = example(reason="A programme's capacity was entered wrongly.")
    reason: Reason
