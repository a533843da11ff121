"""Reading and writing whole files, with errors that a user can act on."""

import codecs
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from jitshop.model.errors import InputError, did_you_mean

LARGEST_FILE_MB = 100
MOST_NAMES_COMPARED = 2_000

# UTF-32's marks come first because its little-endian one begins with UTF-16's.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name on any `InputError` that has none, and turn the system's errors into one."""
    try:
        yield
    except InputError as error:
        raise InputError(error.faults, error.file or str(path)) from None
    except OSError as error:
        raise InputError(_system_fault(error, path), str(path)) from None


def _system_fault(error: OSError, path: Path) -> str:
    if isinstance(error, FileNotFoundError):
        names: list[str] = []
        with suppress(OSError):
            names = os.listdir(path.parent)[:MOST_NAMES_COMPARED]
        return "there is no such file." + (did_you_mean(path.name, names) or " Check the name and folder.")
    if isinstance(error, IsADirectoryError):
        return "this is a folder. Name a file."
    if isinstance(error, PermissionError):
        return "permission is denied. Close the file if another program has it open, or check its rights."
    return f"{error.strerror or error}."


def read_bytes(path: Path) -> bytes:
    limit = LARGEST_FILE_MB * 10**6
    with path.open("rb") as file:
        # A pipe has no size, so the read is limited too.
        too_large = os.fstat(file.fileno()).st_size > limit or len(data := file.read(limit + 1)) > limit
    if too_large:
        raise InputError(f"the file is past the limit of {LARGEST_FILE_MB} MB. Plan it in parts.")
    return data


def encoding_of(data: bytes) -> str:
    """UTF-8, unless a byte order mark or the zero bytes beside a first ASCII letter say otherwise."""
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return encoding
    if data[:2].count(0) == 1:
        return "utf-16-le" if data[0] else "utf-16-be"
    return "utf-8"


def check_writable(path: Path) -> None:
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise InputError("this is a folder. Name a file.")
    if not target.parent.is_dir():
        raise InputError(f"the folder {path.parent} does not exist. Create it, or choose another.")
    if target.exists() and not target.is_file():
        raise InputError("this is not an ordinary file. Choose another name.")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError("the file is read-only. Choose another name.")
    if not os.access(target.parent, os.W_OK | os.X_OK):
        raise InputError(f"the folder {path.parent} cannot be written to. Choose another.")


def write_bytes(path: Path, data: bytes) -> None:
    """Replace the file whole or not at all. It keeps its permissions, and a link to it stays a link."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".jitshop-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            with suppress(OSError):
                shutil.copymode(target, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
