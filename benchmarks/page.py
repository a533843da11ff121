"""How fast the page opens and pans in headless Chromium, at 5,000 and 30,000 operations.

python benchmarks/page.py
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

import jitshop

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.browser import launch

STAGES = 5
TARGETS = {5_000: {"open": 2_000, "frame": 34}, 30_000: {"open": 5_000, "frame": 100}}
"""In milliseconds. 34 is 30 frames a second; 100 is where an answer stops feeling immediate."""
FRAMES = 90
DRAWN = "new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(performance.now()))))"
# A sideways turn of the wheel in each frame, to and fro. Both charts are drawn again each time.
PAN = """async (frames) => {
  const plot = document.querySelector("#machines .plot");
  const times = [];
  for (let frame = 0; frame <= frames; frame++) {
    plot.dispatchEvent(new WheelEvent("wheel", { deltaX: frame % 30 < 15 ? 8 : -8 }));
    await new Promise(requestAnimationFrame);
    times.push(performance.now());
  }
  return times.slice(1).map((time, frame) => time - times[frame]);
}"""


def congested_plan(operations: int) -> jitshop.Result:
    """Most jobs are late, so the page holds an explanation for nearly each."""
    problem = jitshop.generate("tight", jobs=operations // STAGES, stages=STAGES, machines=3)
    return jitshop.solve(problem, time_limit=2, workers=1)


def measure(browser: Browser, operations: int, file: Path) -> list[tuple[str, str, float | None, float]]:
    """Rows of a name, a unit, a target and the figure."""
    result, targets = congested_plan(operations), TARGETS[operations]
    assert len(result.schedule) == operations
    began = time.perf_counter()
    jitshop.write(result, file)
    rows = [
        ("Writing the page", "ms", None, 1000 * (time.perf_counter() - began)),
        ("File size", "kB", None, file.stat().st_size / 1000),
    ]
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.goto(file.as_uri())
    rows.append(("Opening, to the first drawn frame", "ms", targets["open"], page.evaluate(DRAWN)))
    for clicks, name in ((1, "half the plan in view"), (4, "zoomed in to labelled bars")):
        for _ in range(clicks):
            page.click("#zoom-in")
        frames = page.evaluate(PAN, FRAMES)
        slow = statistics.quantiles(frames, n=20)[-1]
        rows.append((f"Panning, {name}: median frame", "ms", None, statistics.median(frames)))
        rows.append((f"Panning, {name}: 95th percentile", "ms", targets["frame"], slow))
    page.close()
    return rows


def main() -> None:
    print("| Operations | | Measured | Target | |\n|---:|---|---:|---:|---|")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = launch(playwright)
        for operations in TARGETS:
            for name, unit, target, figure in measure(browser, operations, Path(folder) / "plan.html"):
                verdict = (
                    " | "
                    if target is None
                    else f"{target:,} {unit} | {'met' if figure <= target else 'missed'}"
                )
                print(f"| {operations:,} | {name} | {figure:,.0f} {unit} | {verdict} |", flush=True)


if __name__ == "__main__":
    main()
