"""One call of `jitshop.solve`, printed as JSON: from_python.py FILE SECONDS SEED WORKERS.

For the one-second runs: the command's limit includes starting Python, which the rivals' does not.
"""

import json
import sys

import jitshop

if __name__ == "__main__":
    file, seconds, seed, workers = sys.argv[1:]
    result = jitshop.solve(
        jitshop.read(file),
        time_limit=float(seconds),
        seed=int(seed),
        workers=int(workers),
        on_notice=lambda notice: print(notice, file=sys.stderr),
    )
    figures = {key: getattr(result, key) for key in ("status", "cost", "lower_bound", "run_time", "notices")}
    print(json.dumps(figures, default=float))
