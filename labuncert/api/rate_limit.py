"""So many requests in each minute of the clock, for each token, and for each user's sessions."""

import threading
import time
from collections import Counter
from functools import cache
from time import time as now
from typing import Any

import redis
from django.conf import settings
from redis.backoff import NoBackoff
from redis.retry import Retry
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

PAUSE = 10  # seconds without Redis, after it has failed to answer
TOLD_IN_PARTS = 1000  # a process may keep one such part of a limit to itself, which spares most requests a call


@cache
def _redis(url: str) -> Any:
    return redis.Redis.from_url(url, socket_timeout=0.25, socket_connect_timeout=0.25, retry=Retry(NoBackoff(), 0))


class _Tally:
    """In Redis, so that web workers share it. Without Redis, or while it is down, each process counts its own."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.minute = 0
        self.counts = Counter[str]()
        self.untold = Counter[str]()  # of those counts, what Redis does not have yet
        self.paused_until = 0.0

    def add(self, client: str, minute: int, at_once: int = 1) -> int:
        """The client's count. Redis is asked at its first request, and then after so many as ``at_once``."""
        with self.lock:
            if minute != self.minute:
                self.minute = minute
                self.counts = Counter()
                self.untold = Counter()
            self.counts[client] += 1
            self.untold[client] += 1
            count = self.counts[client]
            is_due = count == 1 or self.untold[client] >= at_once
            if not (is_due and settings.REDIS_URL and time.monotonic() >= self.paused_until):
                return count
            untold = self.untold.pop(client)
        key = f"labuncert:rate:{client}:{minute}"
        try:
            count = int(_redis(settings.REDIS_URL).pipeline(False).incrby(key, untold).expire(key, 120).execute()[0])
        except redis.RedisError:
            self.paused_until = time.monotonic() + PAUSE
            return count
        with self.lock:
            if minute == self.minute:
                self.counts[client] = max(self.counts[client], count + self.untold[client])
        return count


tally = _Tally()


class RateLimit(BaseThrottle):
    def allow_request(self, request: Request, view: Any) -> bool:
        token: Any = request.auth
        client = f"token-{token.pk}" if token else f"user-{request.user.pk}"
        limit = min(settings.RATE_LIMIT, (token and token.rate_limit) or settings.RATE_LIMIT)
        return bool(tally.add(client, int(now() // 60), limit // TOLD_IN_PARTS) <= limit)

    def wait(self) -> float:
        return 60 - now() % 60
