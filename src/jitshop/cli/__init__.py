"""The command line: arguments in, text out."""

import os
import sys

from jitshop.cli.lifetime import Lifetime


def main() -> None:
    lifetime = Lifetime.of_this_process()
    # Imported only now, so that a Ctrl-C during the import is not a traceback.
    from jitshop.cli.app import run

    status = run(sys.argv[1:], lifetime)
    if lifetime.is_solving:
        # Everything is written. A normal exit would wait on native solver threads, and on freeing memory.
        os._exit(status)
    sys.exit(status)
