"""Checks the keys of JSON objects and the kinds of their values. Faults are gathered, not raised."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from jitshop.formats.json_text import Repeating
from jitshop.model.errors import Fault, InputError, KeyPath, did_you_mean, quoted
from jitshop.model.limits import LONGEST_NAME
from jitshop.model.numbers import Exact

FORMAT = 1
MOST_FAULTS = 1_000


class Kind(NamedTuple):
    types: tuple[type, ...]
    mend: str


TEXT = Kind((str,), "text in double quotes")
NUMBER = Kind((int, Exact, Decimal, str), "a number")
POINT = Kind(NUMBER.types, 'a number, or a date such as "2026-03-02T08:00"')
FLAG = Kind((bool,), "true or false")
LIST = Kind((list,), "a list in square brackets")
OBJECT = Kind((dict, Repeating), "an object in curly brackets")


class Shape(NamedTuple):
    """The keys that one sort of object may have, and those that it must."""

    noun: str
    keys: Mapping[str, Kind]
    required: tuple[str, ...] = ()


class Shapes:
    """Walks a document. A null counts as a key that was left out."""

    def __init__(self, document: Any) -> None:
        self.document = document
        self.faults: list[Fault] = []

    def top(self, shape: Shape, *, open_ended: bool = False) -> dict[str, Any]:
        version = self.document.get("format") if isinstance(self.document, dict) else None
        if type(version) is int and version > FORMAT:
            message = f"this is format {version}, and this release reads up to {FORMAT}. Upgrade jitshop."
            raise InputError([Fault(message, ("format",))])
        if version is not None and (type(version) is not int or version < 1):
            self.fault(("format",), f'{spelled(version)} is not a format. Write "format": {FORMAT}.')
        if open_ended:
            self.refuse_repeats(self.document, ())
            return self.fields({key: self.document.get(key) for key in shape.keys}, shape, ())
        return self.fields(self.document, shape, ())

    def fields(self, value: Any, shape: Shape, path: KeyPath) -> dict[str, Any]:
        """The object's entries that are known and of the right kind."""
        if not isinstance(value, dict):
            keys = " and ".join(map(quoted, shape.required))
            self.fault(path, f"{spelled(value)} is not {shape.noun}. Give an object with {keys}.")
            return {}
        self.refuse_repeats(value, path)
        fields, hints = {}, ""
        for key, item in value.items():
            kind = shape.keys.get(key)
            if kind is None:
                hints += (hint := did_you_mean(key[:LONGEST_NAME], shape.keys))
                hint = hint or f" Remove it, or use one of: {', '.join(shape.keys)}."
                self.fault(path, f"{quoted(key)} is not a key of {shape.noun}.{hint}", key)
            elif type(item) in kind.types:
                fields[key] = item
            elif item is not None:
                self.fault(path, f"{spelled(item)} does not fit here. Give {kind.mend}.", key)
        for key in shape.required:
            if value.get(key) is None and quoted(key) not in hints:
                self.fault(path, f'{shape.noun} needs "{key}". Add it, as {shape.keys[key].mend}.')
        return fields

    def refuse_repeats(self, value: Any, path: KeyPath) -> None:
        if type(value) is Repeating:
            for key in value.repeated:
                self.fault(path, f"{quoted(key)} is given more than once. Keep one.", key)

    def fault(self, path: KeyPath, message: str, key: str | None = None) -> None:
        owner = self._owner(path)
        shown = path if key is None else (*path, quoted(key)[1:-1])
        self.faults.append(Fault(f"{owner}: {message}" if owner else message, shown))
        if len(self.faults) >= MOST_FAULTS:
            self.raise_faults()

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(self.faults)

    def _owner(self, path: KeyPath) -> str:
        """The user's own names along the path, such as ``job "A", stage "Climate"``."""
        names, node = [], self.document
        for step in path:
            node = node[step]
            if isinstance(step, int) and isinstance(node, dict):
                nouns = {"name": str(path[0]).removesuffix("s"), "job": "job", "stage": "stage"}
                names += [f"{noun} {quoted(node[key])}" for key, noun in nouns.items() if node.get(key)]
        return ", ".join(names)


def spelled(value: Any) -> str:
    """A value for a message, much as it stands in the file."""
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    return quoted(value) if isinstance(value, str) else quoted(value)[1:-1]
