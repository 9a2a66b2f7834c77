"""Slips that an instructor may make in describing an explorer."""

import pytest

from mcbook.explore import Choice, Slider, explorer

N = {"n": Slider("n", 1, 9, 1, 3)}


def drawn(sample, panel, *, n, f=None):
    panel.axes("x", "y", (0, 1), (0, 1))
    return {"value": n if f is None else f(n)}


def test_a_function_with_no_annotations_takes_an_input():
    assert explorer(title="", alt="", controls=N)(drawn)(f=lambda n: -n).readout == {"value": "-3"}


@pytest.mark.parametrize(
    ("draw", "description", "cause"),
    [
        (lambda sample, panel, n: {}, {}, r"after a \*"),
        (lambda panel, *, n: {}, {}, "needs a sample"),
        (lambda sample, panel, *, n, m: {}, {}, "m needs a control"),
        (lambda sample, panel, *, n: None, {}, "must return its figures"),
        (lambda sample, panel, *, n: {}, {}, r"panel\.axes"),
        (drawn, {"controls": {"n": (1, 9)}}, "must be a Slider"),
        (drawn, {"controls": {"n": Choice("n", [1, 2], 3)}}, "one of 1, 2"),
        (drawn, {"presets": {"Far": {"n": 99}}}, "from 1 to 9"),
        (drawn, {"presets": {"Typo": {"m": 2}}}, "no control 'm'"),
        (drawn, {"process": "steps"}, "process must name"),
    ],
)
def test_a_slip_is_named(draw, description, cause):
    with pytest.raises((TypeError, ValueError, RuntimeError), match=cause):
        explorer(title="", alt="", **{"controls": N} | description)(draw)()


@pytest.mark.parametrize(("span", "cause"), [((9, 1, 1), "below high"), ((1, 9, 0), "step")])
def test_a_slider_needs_room(span, cause):
    with pytest.raises(ValueError, match=cause):
        Slider("n", *span, value=3)
