"""Output files: refused before the work if they are bad, and never the loss of a plan after it."""

import os
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from jitshop import formats
from jitshop.cli.terminal import tell
from jitshop.formats import disk, json_plan, outputs
from jitshop.model.errors import InputError
from jitshop.model.result import Result


def check_output(path: Path, inputs: Iterable[Path | None]) -> None:
    with disk.naming(path):
        for source in inputs:
            if source is not None and path.exists() and source.exists() and path.samefile(source):
                raise InputError("this is an input file, and is never overwritten. Choose another name.")
        disk.check_writable(path)


def check_plan_outputs(paths: Sequence[Path], inputs: Sequence[Path | None]) -> None:
    for path in paths:
        check_output(path, inputs)
        with disk.naming(path):
            # Not the writer itself: Matplotlib's first import can take the whole time limit.
            outputs.plan_extension(path)


def write_plan(result: Result, paths: Sequence[Path]) -> bool:
    """Write every file that can be written. False if one could not."""
    is_written = True
    # JSON is quickest and holds everything, so it goes first.
    for path in sorted(dict.fromkeys(paths), key=lambda path: path.suffix.lower() != ".json"):
        if result.slots is None and path.suffix.lower() != ".json":
            tell(f"There is no plan, so {path} is {'left as it was' if path.exists() else 'not written'}.")
            continue
        try:
            formats.write(result, path)
        except InputError as error:
            tell(f"Error: {error}")
            is_written = False
        else:
            tell(f"Wrote {path}")
    return is_written


def rescue(result: Result) -> None:
    """Keep the plan somewhere when its own file could not be written."""
    try:
        handle, name = tempfile.mkstemp(prefix="jitshop-plan-", suffix=".json")
        with os.fdopen(handle, "wb") as file:
            file.write(json_plan.plan_bytes(result))
    except OSError:
        return
    tell(f'The plan is saved as {name}. "jitshop report" turns it into the other formats.')
