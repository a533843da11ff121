"""A result in a notebook. It needs no script, so it also shows where a saved notebook is only viewed."""

from base64 import b64encode
from itertools import islice

from jitshop.model.result import Result
from jitshop.report import layout
from jitshop.report.explain import explain
from jitshop.report.page import templates
from jitshop.report.picture import figure_bytes

MOST_JOBS = 5


def notebook_html(result: Result) -> str:
    explanation = explain(result)
    picture = b"" if result.slots is None else figure_bytes(result, ".png", ["machine"], has_heading=False)
    template = templates().get_template("notebook.html")
    return template.render(
        title=layout.title(result),
        explanation=explanation,
        picture=b64encode(picture).decode(),
        misses=list(islice(explanation.jobs.values(), MOST_JOBS)),
        notices=result.notices,
    )
