"""``jitshop template``"""

from datetime import date
from pathlib import Path
from typing import Annotated

from jitshop.cli.arguments import argument
from jitshop.cli.terminal import tell
from jitshop.model.errors import InputError


def template(path: Annotated[Path, argument("FILE", "A new .xlsx file, such as shop.xlsx.")]) -> None:
    """Write a small filled workbook that explains its own columns and solves as it is."""
    from jitshop.formats import disk
    from jitshop.formats.tables.template import template_bytes

    with disk.naming(path):
        if path.suffix.lower() != ".xlsx":
            raise InputError("a template is a workbook. Give a name that ends in .xlsx.")
        disk.check_writable(path)
        if path.exists():
            raise InputError("the file exists and may hold your work. Choose another name, or delete it.")
        disk.write_bytes(path, template_bytes(date.today()))
    tell(f"Wrote {path}. Replace its rows with yours, then run: jitshop solve {path}")
