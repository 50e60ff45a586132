"""Whether a figure's text can be read."""

import itertools

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

LONG = r"A search for $\tau \to \mu\gamma$ with a label as long as people do write them, and longer"


def printed(figure):
    """Each text that is drawn, with its box."""
    texts, renderer = [], FigureCanvasAgg(figure).get_renderer()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", lambda text, _: texts.append(text))
        figure.draw(renderer)
    visible = (text for text in texts if text.get_visible() and text.get_text())
    return [(text, Text.get_window_extent(text, renderer)) for text in visible]


def overlaps(texts):
    pairs = itertools.combinations(texts, 2)
    return [(a, b) for (a, one), (b, other) in pairs if one.padded(-3).overlaps(other)]


def assert_legible(figure):
    assert figure.get_figwidth() == 3.4
    texts = printed(figure)
    assert min(text.get_fontsize() for text, _ in texts) >= 7
    assert not [t for t, box in texts if figure.bbox.padded(1).count_contains(box.corners()) < 4]
    assert not overlaps(texts)
