"""Lets C call Python. An exception must not pass through C, so it waits until the solve has ended."""

import signal
import threading
from typing import Any, Callable, Optional

from . import _api
from ._operands import Numbers

# It gets the iteration, a way to the iterate, and each column's result. True stops the solve.
Observer = Callable[[int, Callable[[], Numbers], list[_api.Result]], Any]

# Those whose handlers usually raise. ctypes would swallow what they raise as a callback begins.
SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGALRM)


class Calls:
    """The callbacks refer to it, and so it must not keep them, or they would never be freed."""

    def __init__(self) -> None:
        self.raised: Optional[BaseException] = None
        self._handlers: dict[int, Any] = {}
        self._is_guarded = False

    def _run(self, work: Callable[[], Any]) -> Any:
        try:
            try:
                self._is_guarded = True
                return work()
            finally:
                self._is_guarded = False
        except BaseException as error:
            self.raised = self.raised or error
            return _api.STOP

    def _handle(self, number: int, frame: Any) -> None:
        if self._is_guarded:  # at once, as the caller's own code may never return
            self._is_guarded = False
            self._handlers[number](number, frame)
            self._is_guarded = True
        else:
            self._run(lambda: self._handlers[number](number, frame))

    def __enter__(self) -> "Calls":
        for number in SIGNALS if threading.current_thread() is threading.main_thread() else ():
            handler = signal.getsignal(number)
            if callable(handler):
                self._handlers[number] = handler
                signal.signal(number, self._handle)
        return self

    def __exit__(self, *_: Any) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        self._handlers.clear()
        try:
            if self.raised is not None:
                raise self.raised
        finally:
            self.raised = None

    def operator(self, apply: Callable[[int, int], None]) -> Any:
        return _api.Apply(lambda _, x, y: self._run(lambda: apply(x, y)) or 0)

    def monitor(self, observer: Optional[Observer], snapshot: Callable[[], Numbers]) -> Any:
        """There is always one, as Python looks for signals only while it runs."""
        def observe(_: Any, iteration: int, count: int, results: Any) -> int:
            callback: Any = observer
            stops = callback is not None and not self.raised and self._run(lambda: bool(callback(iteration, snapshot, results[:count])))
            return _api.STOP if stops or self.raised else _api.CONTINUE

        return _api.Monitor(observe)
