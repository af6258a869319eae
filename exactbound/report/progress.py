"""A one-line status display for long runs."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from exactbound.report.terminal import printable

_DELAY = 1.0  # seconds before anything is shown, so that a short run never imports rich
_REFRESH = 0.2


@contextmanager
def progress(text: str) -> Iterator[Callable[[str], None]]:
    """Show a line and the time elapsed on standard error, if that is a terminal, and erase it afterwards.

    Yields a function that replaces the line. Calling it costs next to nothing.
    """
    line = [text]

    def update(text: str) -> None:
        line[0] = text

    if not sys.stderr.isatty():
        yield update
        return
    finished = threading.Event()
    painter = threading.Thread(target=_paint, args=(lambda: line[0], finished), daemon=True)
    painter.start()
    try:
        yield update
    finally:
        finished.set()
        painter.join()


def _paint(line: Callable[[], str], finished: threading.Event) -> None:
    start = time.monotonic()
    if finished.wait(_DELAY):
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    console = Console(stderr=True)
    with Live(console=console, transient=True, auto_refresh=False, redirect_stdout=False) as live:
        while not finished.is_set():
            status = f"{time.monotonic() - start:4.0f} s  {printable(line())}"
            live.update(Text(status, no_wrap=True, overflow="crop"), refresh=True)
            finished.wait(_REFRESH)
