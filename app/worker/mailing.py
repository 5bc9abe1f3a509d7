"""A job of the mail queue: sending all that is due, at the operator's rate."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import partial

from dbos import DBOS

from app.db.database import Database
from app.db.errors import DatabaseUnavailableError
from app.runtime.mail import folder, smtp
from app.runtime.mail.messages import DeferredError, Letter, OutageError, RefusedError
from app.runtime.queue import MAIL
from app.runtime.settings import Settings
from app.services import outbox
from app.services.mail import delivery
from app.services.mail.letters import Message

_OUTAGE_SECONDS = (1, 2, 5, 10, 15, 30)
_MAX_BATCH = 25
# Another process that wants SQLite's write lock tries again ten times a second. At full speed it
# would never find the lock free, and a run would wait.
_TURN_SECONDS = 0.11
_PER_CONNECTION = 100  # many servers take no more

log = logging.getLogger("couplematch.mail")


class Mailer:
    """Only one job of the queue runs at a time over all workers, so its pace is the service's.

    The log gets the kind of a trouble and never its words, which may quote an address.
    """

    def __init__(self, db: Database, settings: Settings, leave: threading.Event) -> None:
        self._db, self._settings, self._leave = db, settings, leave
        self._gap = 60 / settings.mail_per_minute
        # About a second's worth, so that a sign-in link never waits long behind invitations.
        self._batch = max(1, min(_MAX_BATCH, int(1 / self._gap)))
        self._outages = 0
        self.busy = threading.Lock()

    def send_all(self, _subject: str) -> None:
        """Outages are waited out. What is left on leaving gets a job from the next worker."""
        with self.busy:
            while not self._leave.is_set():
                try:
                    delivery.forget_requests(self._db)
                    if not delivery.messages_due(self._db, 1):
                        return
                    self._use_a_connection()
                except OutageError as error:
                    self._wait_out(error)
                except DatabaseUnavailableError:
                    self._leave.wait(1)

    def add_job_if_due(self) -> None:
        """For what falls due with time: a retry, a reminder, a stage of the results."""
        if self.busy.locked() or not delivery.has_work(self._db):
            return
        if not DBOS.list_workflows(
            status=["ENQUEUED", "PENDING"], queue_name=MAIL.name, limit=1, load_input=False
        ):
            with self._db.write() as connection:
                outbox.add_job(self._db, connection)

    def _connected(self) -> AbstractContextManager[Callable[[Letter], None]]:
        settings = self._settings
        if server := settings.mail_server:
            return smtp.connected(server, settings.sender)
        return nullcontext(partial(folder.write, settings.mail_folder, settings.sender))

    def _use_a_connection(self) -> None:
        with self._connected() as send:
            for _ in range(_PER_CONNECTION // self._batch):
                if not (due := delivery.messages_due(self._db, self._batch)):
                    return
                free_at = time.monotonic()
                for message, letter in delivery.prepare(self._db, due, self._settings):
                    self._deliver(send, message, letter)
                    free_at += self._gap
                    if self._leave.wait(max(0, free_at - time.monotonic())):
                        return
                if self._db.file and self._gap < _TURN_SECONDS / 4 and len(due) == self._batch:
                    self._leave.wait(_TURN_SECONDS)

    def _deliver(self, send: Callable[[Letter], None], message: Message, letter: Letter) -> None:
        about = {"mail": message.number, "kind": message.kind}
        try:
            send(letter)
            note = partial(delivery.note_sent, self._db, message)
        except DeferredError as error:
            log.warning("a message was deferred", extra=about)
            note = partial(delivery.note_deferred, self._db, message, str(error))
        except RefusedError as error:
            log.warning("a message was refused", extra=about)
            note = partial(delivery.note_refused, self._db, message, str(error))
        except OutageError:
            raise
        except Exception:  # or this one message would stop all the others
            log.exception("a message hit a bug", extra=about)
            cause = "The message hit a fault in the service."
            note = partial(delivery.note_refused, self._db, message, cause)
        self._outages = 0
        self._insist(note)

    def _insist(self, note: Callable[[], None]) -> None:
        """A message that was sent and not noted would be sent again."""
        while True:
            with suppress(DatabaseUnavailableError):
                return note()
            if self._leave.wait(1):
                return None

    def _wait_out(self, error: OutageError) -> None:
        log.warning("mail waits for its server", extra={"failures": self._outages + 1})
        with suppress(DatabaseUnavailableError):
            delivery.note_outage(self._db, str(error))
        self._leave.wait(_OUTAGE_SECONDS[min(self._outages, len(_OUTAGE_SECONDS) - 1)])
        self._outages += 1
