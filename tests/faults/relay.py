"""A loopback relay in front of PostgreSQL, so that it can go away for one test alone."""

import socket
import threading
from contextlib import suppress

from sqlalchemy import make_url


class Relay:
    def __init__(self, database_url):
        url = make_url(database_url)
        self._upstream = (url.host, url.port or 5432)
        self._listener = socket.create_server(("127.0.0.1", 0), backlog=200)
        through = url.set(host="127.0.0.1", port=self._listener.getsockname()[1])
        self.url = through.render_as_string(hide_password=False)
        self._sockets = []
        self._refusing = False
        self._flowing = threading.Event()
        self._flowing.set()

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        self._sockets.append(self._listener)
        self.hang_up()
        self._flowing.set()

    def hang_up(self):
        """End every connection, as a restart does."""
        ending, self._sockets = self._sockets, []
        for each in ending:
            with suppress(OSError), each:
                each.shutdown(socket.SHUT_RDWR)

    def refuse(self):
        self._refusing = True
        self.hang_up()

    def fall_silent(self):
        self._flowing.clear()

    def restore(self):
        self._refusing = False
        self._flowing.set()

    def _accept(self):
        with suppress(OSError):
            while client := self._listener.accept()[0]:
                if self._refusing:
                    client.close()
                    continue
                server = socket.create_connection(self._upstream)
                self._sockets += [client, server]
                for ends in ((client, server), (server, client)):
                    ends[1].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(target=self._pass_on, args=ends, daemon=True).start()

    def _pass_on(self, source, sink):
        with suppress(OSError):
            while data := source.recv(65_536):
                self._flowing.wait()
                if self._refusing:
                    break
                sink.sendall(data)
        with suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)
