import subprocess
import sys

LEAVES_A_SOLVER_BEHIND = """
import threading
import time

from jitshop import generate, solve


class SlowToGo:
    def __del__(self, sleep=time.sleep):
        sleep(1)


def progress(point):
    if point.cost is not None:
        has_plan.set()


has_plan, slow = threading.Event(), SlowToGo()
problem = generate("tight", jobs=12, stages=3, machines=2, seed=1)
settings = {"engine": "cpsat", "workers": 1, "time_limit": 600, "on_progress": progress}
threading.Thread(target=solve, args=[problem], kwargs=settings, daemon=True).start()
assert has_plan.wait(120)
time.slow = slow
del slow
"""


def test_python_exits_cleanly_while_a_solver_runs():
    ended = subprocess.run([sys.executable, "-c", LEAVES_A_SOLVER_BEHIND], capture_output=True, check=False)
    assert (ended.returncode, ended.stderr) == (0, b"")
