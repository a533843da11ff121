"""The options that say how to read a problem, for every command that reads one."""

import inspect
from collections.abc import Callable
from functools import partial, wraps
from pathlib import Path
from typing import Annotated, Any

from jitshop.cli.arguments import option
from jitshop.cli.terminal import tell
from jitshop.model.problem import Problem

Read = Callable[[Path], Problem]

_option = partial(option, panel="Reading the problem")

OPTIONS = {
    "input_format": Annotated[
        str | None, _option("NAME", "json, table, open-shop, job-shop or fjsplib, if it is not recognised.")
    ],
    "time_unit": Annotated[str | None, _option("UNIT", "Tables: seconds, minutes, hours or days.")],
    "start": Annotated[
        str | None, _option("DATE", "Tables: when the plan begins, as 2026-03-02T08:00.", "--start")
    ],
    "date_order": Annotated[str | None, _option("ORDER", "Tables: dmy or mdy, for a date like 7/11/2026.")],
    "decimal": Annotated[str | None, _option("MARK", 'Tables: the decimal mark, "." or ",".')],
    "encoding": Annotated[str | None, _option("NAME", "Tables: the text encoding, such as cp1252.")],
    "ignore_columns": Annotated[
        list[str] | None, _option("HEADER", "Tables: leave a column out. May be repeated.", "--ignore-column")
    ],
}


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Turn a command's `read: Read` parameter into the options, and pass it a reader that obeys them."""

    @wraps(command)
    def wrapper(**arguments: Any) -> None:
        from jitshop import formats

        options = {name: arguments.pop(name) for name in OPTIONS}
        command(read=lambda path: formats.read(path, on_notice=tell, **options), **arguments)

    own = [each for each in inspect.signature(command).parameters.values() if each.name != "read"]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in OPTIONS.items()
    ]
    vars(wrapper)["__signature__"] = inspect.Signature([*own, *added])
    wrapper.__annotations__ = {each.name: each.annotation for each in (*own, *added)}
    return wrapper
