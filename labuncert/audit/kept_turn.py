"""A turn that is taken late and kept, so that something more can be stored in the transaction of an action."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from labuncert.audit import trail


class KeptTurn:
    def __init__(self, stack: ExitStack, on_taking: Callable[[], None]) -> None:
        self._stack = stack
        self._on_taking = on_taking
        self.is_taken = False

    def take(self) -> None:
        if not self.is_taken:
            self.is_taken = True
            try:
                self._stack.enter_context(trail.in_turn())
            except BaseException:
                self.is_taken = False
                raise
            self._on_taking()


@contextmanager
def kept_turn(on_taking: Callable[[], None] = lambda: None) -> Iterator[KeptTurn]:
    """The first ``in_turn`` within the block lasts to the block's end. Whatever comes before it holds no lock.

    ``on_taking`` is called first in that turn, and may refuse it.
    """
    with ExitStack() as stack:
        turn = KeptTurn(stack, on_taking)
        token = trail.before_turn.set(turn.take)
        try:
            yield turn
        finally:
            trail.before_turn.reset(token)
