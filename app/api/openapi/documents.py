"""The shapes of the documents that pass through as bytes. They are here for OpenAPI alone."""

from pydantic import BaseModel, Field

from app.api.schemas import NewCouple, NewHospital, NewResident, example
from app.engine.market import Row
from app.engine.outcome import Algorithm, CapacityVerdict, Stability, ViolationKind

_PLACEMENTS = {"ana": "north", "ben": "north", "cai": "north"}


class MarketHospital(NewHospital):
    ranking: list[str] = Field(default=[])


class MarketResident(NewResident):
    ranking: list[str] = Field(default=[])


class MarketCouple(NewCouple):
    ranking: list[Row] = Field(default=[])


class Market(BaseModel):
    """Lists run best first."""

    model_config = example(
        hospitals=[{"id": "north", "capacity": 2, "ranking": ["ana", "ben", "cai"]}],
        residents=[{"id": "ana", "ranking": ["north"]}, {"id": "ben"}, {"id": "cai"}],
        couples=[{"id": "ben-cai", "members": ["ben", "cai"], "ranking": ["north"]}],
    )
    hospitals: list[MarketHospital]
    residents: list[MarketResident]
    couples: list[MarketCouple] = []


class Result(BaseModel):
    """`overcapacity` names only overfilled hospitals; `stable` is the audit's verdict."""

    model_config = example(
        algorithm="hospital-optimal", placements=_PLACEMENTS, overcapacity={"north": 1}, stable=True
    )
    algorithm: Algorithm
    placements: dict[str, str | None]
    overcapacity: dict[str, int]
    stable: bool
    seed: int | None = None
    capacity_verdict: CapacityVerdict | None = None


class PlacementsToAudit(BaseModel):
    """With `roth-peranson`, judged classically, at capacities raised by `overcapacity`."""

    model_config = example(placements=_PLACEMENTS)
    placements: dict[str, str | None]
    algorithm: Algorithm | None = None
    overcapacity: dict[str, int] = {}


class BlockingPair(BaseModel):
    residents: list[str]
    couple: str | None
    hospitals: list[str | None]
    reason: str


class Violation(BaseModel):
    kind: ViolationKind
    residents: list[str]
    hospital: str | None
    reason: str


class Audit(BaseModel):
    """`added_seats` are those by which capacities were raised before judging."""

    stable: bool
    blocking_pairs: list[BlockingPair]
    violations: list[Violation]
    stability: Stability
    added_seats: dict[str, int]
    note: str


class Fingerprints(BaseModel):
    market: str
    result: str
    bundle: str


class Bundle(BaseModel):
    """All that `couplematch verify` needs to check a run offline."""

    format_version: int
    match_id: str
    run_id: str
    algorithm: Algorithm
    seed: int
    fingerprints: Fingerprints
    market: Market
    result: Result
