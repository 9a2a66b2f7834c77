"""Every explorer, through the ends of every control and every preset."""

import itertools
import re

import pytest

import mcbook as mc
from mcbook.explore._kit import Slider, explorer

CATALOGUE = mc.explore.catalogue()
each_explorer = pytest.mark.parametrize("name", CATALOGUE)


def ends(control):
    positions = control.positions()
    return positions if isinstance(positions[0], str) else [positions[0], positions[-1]]


def require_sound(ex):
    assert ex.error is None, f"{ex.values}: {ex.error}"
    assert ex.png.startswith(b"\x89PNG")
    assert 1 <= len(ex.readout) <= 5
    assert not re.search(r"\b(nan|inf|None)\b", " ".join(ex.readout.values())), ex.values


def tour(make):
    """Works the widgets as a browser does, where a failure raises nothing."""
    ex = make()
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
    ex.close()


@each_explorer
def test_each_end_and_each_preset(name):
    assert CATALOGUE[name].presets
    tour(CATALOGUE[name])


def test_the_tour_fails_on_a_broken_callback():
    @explorer(title="", question="", alt="", controls={"t": Slider("t", 0, 5, 1, 2)}, presets={})
    def broken(sample, panel, *, t):
        panel.axes("x", "y", (0, 1), (0, 1))
        return {"ratio": 1 / (5 - t)}

    with pytest.raises(AssertionError, match="ZeroDivisionError"):
        tour(broken)


@each_explorer
def test_the_ends_together(name):
    make = CATALOGUE[name]
    ex = make()
    corners = list(itertools.product(*map(ends, make.controls.values())))
    for corner in corners[:: 2 * (len(corners) // 48) + 1]:  # an odd stride varies every control
        ex.set(**dict(zip(make.controls, corner, strict=True)))
        require_sound(ex)


@each_explorer
def test_presets_and_defaults_lie_on_the_sliders_stops(name):
    make = CATALOGUE[name]
    for setting in [make.defaults, *make.presets.values()]:
        for control, value in setting.items():
            assert value in make.controls[control].positions()


@each_explorer
def test_draws_stay_fixed_until_new_sample_and_reset_restores_them(name):
    make = CATALOGUE[name]
    ex, other = make(), make()
    first = (ex.png, ex.readout)
    for preset in ex.presets:
        ex.preset(preset)
    ex.set(**make.defaults)
    assert (ex.png, ex.readout) == first
    changed = False
    for _ in range(3):
        ex.new_sample()
        changed |= (ex.png, ex.readout) != first
    assert changed
    other.set()
    ex.reset()
    assert (ex.png, ex.readout) == (other.png, other.readout) == first
