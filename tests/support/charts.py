"""Reads a Gantt chart off the page: times from the axis's labels, and rows from the names beside them."""

from jitshop.report.layout import SERIES_COLOURS, STATE_COLOURS

BAR_FILLS = {colour.fill for colour in (*STATE_COLOURS.values(), *SERIES_COLOURS)}
AXIS_LINE = 11
"""The height at which the labels of an axis without dates stand."""


def settle(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


class Chart:
    def __init__(self, page, name):
        settle(page)
        self.canvas = page.locator(f"#{name} .window canvas")
        self.drawn = self.canvas.evaluate("(canvas) => canvas.drawn")
        self.left = page.locator(f"#{name} .plot").evaluate("(plot) => plot.offsetLeft")
        self.texts = [each["text"] for each in self.drawn["texts"]]
        self.names = [each for each in self.drawn["texts"] if each["x"] < self.left and each["y"] > AXIS_LINE]

    def time_at(self, x):
        ticks = [
            each for each in self.drawn["texts"] if each["y"] == AXIS_LINE and each["text"][-1].isdigit()
        ]
        first, last = (float(each["text"].replace(",", "")) for each in (ticks[0], ticks[-1]))
        return first + (x - ticks[0]["x"]) * (last - first) / (ticks[-1]["x"] - ticks[0]["x"])

    @property
    def shown(self):
        return self.time_at(self.left), self.time_at(self.canvas.bounding_box()["width"])

    def place(self, box):
        """The row's name, and the times to a half, which a gap of a pixel between bars does not disturb."""
        middle = box["y"] + box["height"] / 2
        row = [each["text"] for each in self.names if abs(each["y"] - middle) < 3][-1]
        return row, *(round(2 * self.time_at(x)) / 2 for x in (box["x"], box["x"] + box["width"]))

    def boxes(self, *fills, alpha=1):
        tall = (box for box in self.drawn["boxes"] if box["height"] > 10)
        return sorted(self.place(box) for box in tall if box["fill"] in fills and box["alpha"] == alpha)

    @property
    def bars(self):
        """Those that are not dimmed."""
        return self.boxes(*BAR_FILLS)

    def point(self, row, time):
        """Where a row and a time are in the browser's window."""
        self.canvas.scroll_into_view_if_needed()
        box, (since, until) = self.canvas.bounding_box(), self.shown
        y = next(each["y"] for each in self.names if each["text"] == row)
        return box["x"] + self.left + (time - since) / (until - since) * (box["width"] - self.left), box[
            "y"
        ] + y
