"""Web processes share a count in Redis, though each tells it of its requests only now and then."""

import pytest
import redis

from labuncert.api.rate_limit import _Tally


@pytest.mark.parametrize("at_once", [0, 1, 30])
def test_two_processes_count_together(settings, redis_url, at_once):
    settings.REDIS_URL, processes = redis_url, [_Tally(), _Tally()]
    behind = [sent - processes[sent % 3 == 0].add("token-1", 5, at_once) for sent in range(1, 601)]
    assert min(behind) == 0
    assert max(behind) <= (4 * at_once if at_once > 1 else 0)
    with redis.Redis.from_url(redis_url) as server:
        assert server.info("commandstats")["cmdstat_incrby"]["calls"] <= 600 / max(at_once, 1) + 2
    assert [process.add("token-1", 6, at_once) for process in processes] == [1, 2]
