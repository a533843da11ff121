"""The options that settle what a table leaves open."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from jitshop.formats.tables.dates import ORDERS
from jitshop.model.clock import time_unit_named
from jitshop.model.errors import InputError, quoted


@dataclass(frozen=True)
class Options:
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    ignore_columns: Iterable[str] = ()
    start: date | str | None = None
    time_unit: str | None = None


def checked_options(given: dict[str, Any]) -> Options:
    given = {key: value for key, value in given.items() if value is not None}
    if given.get("date_order", ORDERS[0]) not in ORDERS:
        raise InputError(f"{quoted(given['date_order'])} is not a date order. Give dmy or mdy.")
    if given.get("decimal", ".") not in (".", ","):
        raise InputError(f'{quoted(given["decimal"])} is not a decimal mark. Give "." or ",".')
    if "time_unit" in given:
        try:
            given["time_unit"] = time_unit_named(given["time_unit"])
        except ValueError as error:
            raise InputError(str(error)) from None
    columns = given.get("ignore_columns", ())
    given["ignore_columns"] = (columns,) if isinstance(columns, str) else tuple(map(str, columns))
    return Options(**given)
