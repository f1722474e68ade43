"""Read pictures and pages back."""

import html
import re
from itertools import combinations

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.offsetbox import AnnotationBbox
from matplotlib.text import Text

import dadgame as dg


def texts(artist):
    return [text.get_text().strip() for text in artist.findobj(Text) if text.get_text()]


def callouts(ax):
    return [texts(box) for box in ax.findobj(AnnotationBbox)]


def label_boxes(ax):
    renderer = FigureCanvasAgg(ax.figure).get_renderer()
    ax.figure.draw(renderer)
    return [label.get_window_extent(renderer) for label in [*ax.texts, *ax.artists]]


def overlaps(boxes):
    return [pair for pair in combinations(boxes, 2) if pair[0].padded(-1).overlaps(pair[1])]


def report_text(folder, game, result=None, **options):
    """The words of a report, without its pictures."""
    dg.write_report(game, folder / "report.html", result, **options)
    page = (folder / "report.html").read_text(encoding="utf-8")
    page = re.sub(r"(?s)<(svg|style|script)\b.*?</\1>", " ", page)
    words = " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())
    assert not re.search(r"\b(nan|inf|None|unlimited)\b", words)
    return words
