"""Every explorer, through the ends of every control and every preset."""

import itertools
import re

import pytest
from pictures import pixels

import mcbook as mc
from mcbook.explore._kit import Slider, explorer

CATALOGUE = mc.explore.catalogue()


@pytest.fixture(scope="module", params=CATALOGUE)
def make(request):
    return CATALOGUE[request.param]


@pytest.fixture(scope="module")
def shared(make):
    """Making an explorer takes far longer than resetting one."""
    made = make()
    yield made
    made.close()


@pytest.fixture
def ex(shared):
    shared.reset()
    return shared


def ends(control):
    positions = control.positions()
    return positions if isinstance(positions[0], str) else [positions[0], positions[-1]]


def require_sound(ex):
    assert ex.error is None, f"{ex.values}: {ex.error}"
    assert ex.png.startswith(b"\x89PNG")
    assert 1 <= len(ex.readout) <= 5
    assert not re.search(r"\b(nan|inf|None)\b", " ".join(ex.readout.values())), ex.values


def tour(make, ex):
    """Works the widgets as a browser does, where a failure raises nothing."""
    for name, control in make.controls.items():
        pictures = set()
        for setting in [{}, *ex.presets.values()]:  # a control may matter only in some cases
            ex.set(**make.defaults | setting)
            before = (ex.png, ex.readout)
            for value in ends(control):
                ex.controls[name].value = value
                require_sound(ex)
                pictures.add((ex.png, ex.readout) != before)
            if True in pictures:
                break
        assert True in pictures, f"{name} changes nothing"
    for button in ex._view.buttons.values():
        button.click()
        require_sound(ex)


def test_each_end_and_each_preset(make, ex):
    assert make.presets
    tour(make, ex)


def test_the_tour_fails_on_a_broken_callback():
    @explorer(title="", question="", alt="", controls={"t": Slider("t", 0, 5, 1, 2)}, presets={})
    def broken(sample, panel, *, t):
        panel.axes("x", "y", (0, 1), (0, 1))
        return {"ratio": 1 / (5 - t)}

    with pytest.raises(AssertionError, match="ZeroDivisionError"):
        tour(broken, broken())


def test_the_ends_together(make, ex):
    corners = list(itertools.product(*map(ends, make.controls.values())))
    for corner in corners[:: 2 * (len(corners) // 48) + 1]:  # an odd stride varies every control
        ex.set(**dict(zip(make.controls, corner, strict=True)))
        require_sound(ex)


def test_presets_and_defaults_lie_on_the_sliders_stops(make):
    for setting in [make.defaults, *make.presets.values()]:
        for control, value in setting.items():
            assert value in make.controls[control].positions()


def shown(ex):
    return pixels(ex), ex.readout


def test_draws_stay_fixed_until_new_sample_and_reset_or_a_line_of_code_restores_them(make, ex):
    first = shown(ex)
    for preset in ex.presets:
        ex.preset(preset)
    ex.set(**make.defaults)
    assert shown(ex) == first
    assert any(ex.new_sample() or shown(ex) != first for _ in range(3))
    ex.preset(list(ex.presets)[-1])
    ex.new_sample()
    again = eval(ex.code)
    assert shown(again) == shown(ex)
    ex.reset()
    assert shown(ex) == first
    again.close()
