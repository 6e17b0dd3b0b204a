"""No more of a body is read than its bounds allow. The system tests send real ones to both servers."""

import socket
from types import SimpleNamespace

from labuncert.site import bodies


class Endless:
    taken = 0

    def read(self, size):
        self.taken += size
        return bytes(size)


def test_an_endless_body_is_read_up_to_the_bound(settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 2**20
    request = SimpleNamespace(META={"wsgi.input": (body := Endless()), "gunicorn.socket": None})
    assert bodies.read_chunks(request, 2**20) == body.taken == 2**20 + 1
    bodies.discard_rest(request)
    assert body.taken == 7 * 2**20 + 1


def test_a_client_that_stalls_is_not_waited_for(monkeypatch):
    monkeypatch.setattr(bodies, "DISCARDING_SECONDS", 0.01)
    ours, theirs = socket.socketpair()
    with ours, theirs:
        ours.settimeout(10)
        bodies.discard_rest(SimpleNamespace(META={"wsgi.input": ours.makefile("rb"), "gunicorn.socket": ours}))
        assert ours.recv(1) == b""
