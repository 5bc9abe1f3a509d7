"""Two synthetic matches to look around in: one published, and one still open for ranking."""

from dataclasses import dataclass
from datetime import timedelta

from app.db.database import Database
from app.engine.generator import generate
from app.engine.market import Market
from app.engine.outcome import Algorithm
from app.services import matches, publication, runs, tokens
from app.services.context import Caller, Context, now
from app.services.errors import NotFoundError
from app.services.execution import execute
from app.services.importing import import_market
from app.services.markets import current_market

_LABEL = "demo"


@dataclass(frozen=True)
class Demo:
    admin: tokens.IssuedToken
    links: dict[str, str]


def prepare_demo(db: Database, *, base_url: str) -> Demo:
    """Create the matches if they are not there, and issue fresh sign-in links, good for a week."""
    admin = Caller("admin")
    finished, ranking = Context(db, admin, "demo"), Context(db, admin, "demo-open")
    if _create(finished, "Synthetic match, published", generate(residents=300, couples=15, seed=1)):
        _run_and_publish(finished)
    if _create(ranking, "Synthetic match, open", generate(residents=120, couples=6, seed=2)):
        deadline = (now() + timedelta(days=30)).replace(minute=0, second=0, microsecond=0)
        matches.change_match(ranking, {"deadline": deadline})
    expiry = now() + timedelta(days=7)
    links = {}
    for context, when in ((finished, "results out"), (ranking, "still ranking")):
        market = current_market(context)
        coupled = [member for couple in market.couples for member in couple.members]
        singles = [each.id for each in market.residents if each.id not in coupled]
        largest = sorted(market.hospitals, key=lambda each: -each.capacity)
        for title, subjects in (
            ("Resident", singles),
            ("Coupled resident", coupled),
            ("Hospital", [each.id for each in largest]),
        ):
            for subject in subjects[:1]:
                links[f"{title}, {when}"] = tokens.issue_token(
                    context,
                    role="hospital" if title == "Hospital" else "resident",
                    subject=subject,
                    base_url=base_url,
                    label=_LABEL,
                    expires_at=expiry,
                ).link
    everywhere = Context(db, admin)
    issued = tokens.issue_admin_token(
        everywhere, base_url=base_url, label=_LABEL, expires_at=expiry
    )
    return Demo(issued, {"Administrator": issued.link, **links})


def _create(context: Context, name: str, market: Market) -> bool:
    try:
        matches.get_match(context)
    except NotFoundError:
        matches.create_match(context, id=context.match_id, name=name)
        import_market(context, market)
        return True
    return False


def _run_and_publish(context: Context) -> None:
    matches.close_match(context)
    algorithms: tuple[Algorithm, ...] = ("roth-peranson", "resident-optimal", "hospital-optimal")
    for algorithm in algorithms:
        run = runs.start_run(context, algorithm=algorithm)
        execute(context.db, run.id)
    publication.publish(context, run.id)
