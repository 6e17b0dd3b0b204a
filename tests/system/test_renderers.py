"""The pool of renderers, with real processes."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from labuncert.reports.renderers import failures, pool
from labuncert.reports.renderers.pool import in_a_renderer
from labuncert.reports.renderers.watching import for_approval, watched
from tests import stand_in_renderings as doing
from tests.servers import wait_for


@pytest.fixture(autouse=True)
def _real_renderers(settings):
    settings.PDF_IN_PROCESS = False
    yield
    pool.stop_idle_renderers()


def is_running(pid):
    try:
        os.kill(int(pid), 0)
    except ProcessLookupError:
        return False
    return True


def started(folder):
    return [file.stem for file in folder.glob("*.started")]


def test_a_renderer_is_kept_after_a_short_pdf_and_ends_after_a_long_one():
    first = in_a_renderer(doing.at_once, "")
    assert int(first) != os.getpid()
    assert not is_running(in_a_renderer(doing.at_once, doing.LONG))
    assert in_a_renderer(doing.at_once, "") == first


def test_long_downloads_hold_up_neither_a_short_one_nor_an_approval(tmp_path):
    with ThreadPoolExecutor(5) as viewers:
        long = [viewers.submit(in_a_renderer, doing.when_released, doing.LONG, tmp_path) for _ in range(5)]
        wait_for(lambda: started(tmp_path) and any(download.done() for download in long))
        assert in_a_renderer(doing.at_once, "")
        with for_approval():
            assert in_a_renderer(doing.at_once, doing.LONG)
        assert [type(download.exception()) for download in long if download.done()] == [failures.Busy]
        (tmp_path / "released").touch()
    assert sum(download.exception() is None for download in long) == 4


def test_a_killed_renderer_is_replaced_once(tmp_path):
    assert in_a_renderer(doing.killed, "", tmp_path, 1)
    with pytest.raises(failures.BrokeDown):
        in_a_renderer(doing.killed, "", tmp_path, 99)


def test_a_renderer_that_cannot_start_is_refused_in_words(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    with pytest.raises(failures.BrokeDown):
        in_a_renderer(doing.at_once, "")


def test_time_and_memory_are_bounded(settings, tmp_path):
    settings.PDF_MEGABYTES = 200
    with pytest.raises(failures.TooLarge, match="LABUNCERT_PDF_MEGABYTES"):
        in_a_renderer(doing.greedy, "")
    pid = in_a_renderer(doing.at_once, "")
    settings.PDF_SECONDS = 0.2
    with pytest.raises(failures.TooSlow, match="LABUNCERT_PDF_SECONDS"):
        in_a_renderer(doing.when_released, "", tmp_path)
    assert not is_running(pid)


def test_a_fault_is_logged(monkeypatch):
    logged = []
    monkeypatch.setattr("labuncert.reports.renderers.process.logger.error", lambda *parts: logged.extend(parts))
    with pytest.raises(failures.BrokeDown):
        in_a_renderer(doing.faulty, "")
    assert "a fault of the layout" in logged[-1]


def test_a_cancelled_job_stops_its_renderer(tmp_path):
    def cancel_once_started(done):
        if started(tmp_path):
            raise InterruptedError

    with pytest.raises(InterruptedError), watched(cancel_once_started):
        in_a_renderer(doing.when_released, "", tmp_path)
    assert not is_running(*started(tmp_path))
