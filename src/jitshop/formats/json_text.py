"""JSON text to Python values and back, without passing any number through a float."""

import json
from array import array
from collections import Counter
from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import cache
from itertools import accumulate
from typing import Any

import msgspec

from jitshop.formats.disk import encoding_of
from jitshop.model.clock import Clock, Moment
from jitshop.model.errors import Fault, InputError
from jitshop.model.numbers import LONGEST_SPELLING, Number, decimal_text, exact, is_decimal

DEEPEST_NESTING = 32
MOST_VALUES = 10_000_000

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_DEPTH_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")


class Repeating(dict[str, Any]):
    """An object in which some keys stood more than once."""

    repeated: list[str]


def parse(data: bytes) -> Any:
    """Numbers become exact. One that cannot (NaN, 1e999) becomes a `Decimal`, to be refused in its place."""
    text = _decoded(data)
    if not text.strip():
        raise InputError("the file is empty. Save it again.")
    if text.count(",") > MOST_VALUES:
        raise InputError(f"the file is past the limit of {MOST_VALUES:,} values. Plan it in parts.")
    _refuse_deep_nesting(text)
    number = cache(_number)
    try:
        return json.loads(
            text, object_pairs_hook=_object, parse_float=number, parse_int=number, parse_constant=Decimal
        )
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError([Fault(f"this is not valid JSON. {_mend(error)}", place=place)]) from None


def _decoded(data: bytes) -> str:
    try:
        return data.decode(encoding_of(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        message = "this is not UTF-8 or UTF-16 text. Save the file as UTF-8."
        raise InputError([Fault(message, place=f"line {line}")]) from None


def _refuse_deep_nesting(text: str) -> None:
    marks = text.encode().replace(b"\\\\", b"").replace(b'\\"', b"").translate(_DEPTH_STEPS, _NOT_STRUCTURE)
    outside_strings = b"".join(marks.replace(b'""', b"").split(b'"')[::2])
    if DEEPEST_NESTING + 1 in accumulate(array("b", outside_strings)):
        raise InputError(
            f"brackets are nested past the limit of {DEEPEST_NESTING} deep. Check that they close."
        )


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) == len(pairs):
        return found
    repeating = Repeating(found)
    repeating.repeated = [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]
    return repeating


def _number(text: str) -> Number | Decimal:
    if len(text) < LONGEST_SPELLING and text.isdigit():
        return int(text)
    try:
        return exact(text)
    except ValueError:
        try:
            return Decimal(text)
        except InvalidOperation:
            return Decimal("Infinity")


def _mend(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if "trailing comma" in error.msg or (before.endswith(",") and rest.startswith(("]", "}"))):
        return "Remove the comma before the closing bracket."
    if rest.startswith("```"):
        return "Remove the lines of backticks."
    if rest.startswith(("//", "/*", "#")):
        return "Remove the comment."
    if rest.startswith(("'", "“", "”", "‘")):
        return 'Put names in straight double quotes, as in "name".'
    if not rest.strip() or error.msg.startswith("Unterminated"):
        return "The file ends too soon. Close its quotes and brackets, or save it again."
    if rest.startswith(("True", "False", "None")):
        return "Write true, false and null in small letters."
    if before.endswith(",") and rest[0].isdigit() and before[-2:-1].isdigit():
        return "Write decimals with a point, as in 1.5."
    return f"{error.msg.removesuffix(' at')} here."


def render(document: Mapping[str, Any]) -> bytes:
    """UTF-8 with a line for each key, and for each object in a list, so that files compare well."""
    lines = []
    for key, value in document.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            text = b"[\n    " + b",\n    ".join(map(_one_line, value)) + b"\n  ]"
        else:
            text = _one_line(value)
        lines.append(b'  "%b": %b' % (key.encode(), text))
    return b"{\n" + b",\n".join(lines) + b"\n}\n"


def _one_line(value: Any) -> bytes:
    return msgspec.json.format(_ENCODER.encode(value), indent=0)


def _fraction(value: Fraction) -> msgspec.Raw | str:
    if is_decimal(value):
        return msgspec.Raw(decimal_text(value).encode())
    return f"{value.numerator}/{value.denominator}"


_ENCODER = msgspec.json.Encoder(enc_hook=_fraction)


def date_text(day: date) -> str:
    """ISO form, without seconds where there are none."""
    if isinstance(day, datetime) and not day.second and not day.microsecond:
        return day.isoformat(timespec="minutes")
    return day.isoformat()


def moment_value(moment: Moment) -> Number | str:
    return date_text(moment) if isinstance(moment, datetime) else moment


def point(number: Number, clock: Clock) -> Number | str:
    """A point in time as it is written: a date-time if the problem has a start."""
    return number if clock.start is None else moment_value(clock.moment(number))
