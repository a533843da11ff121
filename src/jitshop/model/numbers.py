"""Exact numbers: whole ones are `int`, the others are fractions that print as decimals."""

from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

from jitshop.model.errors import quoted

Number = int | Fraction

LARGEST_EXPONENT = 40
LONGEST_SPELLING = 100


class Exact(Fraction):
    """A fraction that prints and formats as a decimal."""

    __slots__ = ()

    def __str__(self) -> str:
        return decimal_text(self)

    def __repr__(self) -> str:
        return decimal_text(self)

    def __format__(self, spec: str) -> str:
        return format(Decimal(decimal_text(self)), spec) if spec else str(self)


def tidy(value: Number) -> Number:
    """The same value as an `int` if it is whole, else as an `Exact`."""
    return value.numerator if value.denominator == 1 else Exact(value)


def exact(value: Any) -> Number:
    """Read a number or its text (``1.5``, ``1/3``). A float counts as the decimal that it prints as."""
    if type(value) is int:
        return value
    if type(value) is Exact and value.denominator > 1:
        return value
    # NumPy counts its time spans as integers, in a unit of their own.
    is_span = type(value).__name__ == "timedelta64"
    if is_span or isinstance(value, bool) or not isinstance(value, Real | Decimal | str):
        raise ValueError(f"{quoted(value)} is not a number")
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Fraction):
        return tidy(value)
    text = str(value).strip()
    if len(text) > LONGEST_SPELLING:
        raise ValueError(f"{quoted(text)} has too many digits")
    try:
        if "/" in text:
            return tidy(Fraction(text))
        decimal = Decimal(text)
    except (InvalidOperation, ValueError, ZeroDivisionError):
        raise ValueError(f"{quoted(value)} is not a number") from None
    if not decimal.is_finite():
        raise ValueError(f"{quoted(value)} is not a finite number")
    # Checked first because 1e999999999 would take minutes to turn into a fraction.
    if abs(decimal.adjusted()) > LARGEST_EXPONENT:
        raise ValueError(f"{quoted(value)} is far too large or too small")
    return tidy(Fraction(decimal))


def is_decimal(value: Number) -> bool:
    """Whether a decimal of finite length spells the value: true of 1/4, not of 1/3."""
    return pow(10, value.denominator.bit_length(), value.denominator) == 0


def decimal_text(value: Number, places: int | None = None) -> str:
    """The value as a plain decimal: rounded to `places` if given, else in full (12 places if endless)."""
    if places is None:
        places = value.denominator.bit_length() if is_decimal(value) else 12
    scaled = round(value * 10**places)
    whole, part = divmod(abs(scaled), 10**places)
    digits = f"{part:0{places}d}".rstrip("0")
    return ("-" if scaled < 0 else "") + str(whole) + (f".{digits}" if digits else "")
