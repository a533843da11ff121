"""Standard output and error. Users' text stays text, and a closed pipe loses no work."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO


def printable(text: str) -> str:
    """The text with control characters spelled out, so that a name cannot steer the terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\xa0" else repr(c)[1:-1] for c in text)


def tolerate_any_letter() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


@contextmanager
def reader_may_leave(stream: TextIO) -> Iterator[None]:
    """After ``| head`` has closed the pipe, the rest goes nowhere and the command carries on."""
    try:
        yield
        stream.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def put(text: str, stream: TextIO) -> None:
    """Write text that is already safe."""
    with reader_may_leave(stream):
        stream.write(text)


def say(text: str = "", stream: TextIO | None = None) -> None:
    """Lines for standard output, unless another stream is given."""
    put("".join(printable(line) + "\n" for line in text.split("\n")), stream or sys.stdout)


def tell(text: str) -> None:
    """Lines for standard error."""
    say(text, sys.stderr)


def is_terminal(stream: TextIO) -> bool:
    return stream.isatty() and os.environ.get("TERM") != "dumb"
