"""How a long calculation tells its caller where it is. The caller stops it by raising."""

from collections.abc import Callable

Progress = Callable[[float], None]  # the fraction that is done


def unwatched(done: float) -> None:
    pass
