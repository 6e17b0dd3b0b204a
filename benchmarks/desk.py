"""Sends the requests of a laboratory's day, and keeps how each went."""

import http.client
import time
from collections import defaultdict
from collections.abc import Container
from typing import Any

from tests.system.installation import Installation


class Desk:
    def __init__(self, installation: Installation) -> None:
        self.installation = installation
        self.waits: dict[str, list[float]] = defaultdict(list)
        self.faults: list[str] = []

    def ask(
        self, name: str, user: str, path: str, body: Any = None, *, may_get: Container[int] = (), **options: str
    ) -> Any:
        """The answer, or None if it is a refusal. One that is not among ``may_get`` is a fault, as is no answer."""
        address = path if path.startswith("/") else f"/api/v1/{path}"
        start = time.perf_counter()
        try:
            status, answer = self.installation.request(address, body, user=user, **options)
        except (OSError, http.client.HTTPException) as error:
            self.faults.append(f"{name}: {address} gave no answer: {error!r}")
            return None
        self.waits[name].append(1000 * (time.perf_counter() - start))
        if status < 300:
            return answer
        if status not in may_get:
            self.faults.append(f"{name}: {address} answered {status}: {str(answer)[:300]}")
        return None

    def need(self, user: str, path: str, body: Any = None, **options: str) -> Any:
        """For what the day cannot do without. It is not timed."""
        status, answer = self.installation.request(f"/api/v1/{path}", body, user=user, **options)
        assert status < 300, (path, status, answer)
        return answer

    def slowest(self) -> dict[str, float]:
        """Milliseconds, for each kind of request."""
        return dict(sorted(((name, max(waits)) for name, waits in self.waits.items()), key=lambda pair: -pair[1]))
