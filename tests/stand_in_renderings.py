"""What a renderer is asked to do in place of a layout. Each gives the id of its process for a PDF."""

import os
import signal
import time
from pathlib import Path

LONG = "<" * 7000


def at_once(html):
    print("noise on standard output", flush=True)
    return str(os.getpid()).encode()


def when_released(html, folder):
    (folder / f"{os.getpid()}.started").touch()
    for _ in range(3000):
        if (folder / "released").exists():
            break
        time.sleep(0.01)
    return at_once(html)


def killed(html, folder, times):
    (folder / f"{os.getpid()}.started").touch()
    if len(list(Path(folder).iterdir())) <= times:
        os.kill(os.getpid(), signal.SIGKILL)
    return at_once(html)


def greedy(html):
    return bytes(len(bytearray(400 * 2**20)) > 0)


def faulty(html):
    raise ValueError("a fault of the layout")
