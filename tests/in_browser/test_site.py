import re

import pytest
from browser import chromium
from notebook_cells import NAMES, path_of, tagged

import mcbook as mc
from mcbook.course import _site, _web_pages
from mcbook.course._cli import main


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site") / "édition web"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_web_pages, "_MOST_FRAMES", 4)  # with the presets; the rest are only slower
        assert main(["site", str(folder)]) == 0
    return folder


@pytest.mark.parametrize("chapter", NAMES)
def test_a_page_has_its_sliders_folds_and_download(site, chapter):
    html = (site / f"{chapter}.html").read_text("utf-8")
    explorers = sum(make.chapter == chapter for make in mc.explore.catalogue().values())
    assert html.count('class="mcbook-frames"') >= explorers
    assert html.count("<details><summary>Solution") == len(tagged(chapter, "solution"))
    assert f'href="notebooks/{chapter}.ipynb" download' in html
    assert (site / "notebooks" / f"{chapter}.ipynb").read_bytes() == path_of(chapter).read_bytes()
    frames = re.findall(r"frames/[\w/-]+\.png", html)
    assert frames
    assert all((site / frame).exists() for frame in frames)


def test_the_reference_has_every_public_name(site):
    html = (site / "reference.html").read_text("utf-8")
    for name in {*mc.__all__, *mc.explore.catalogue()} - {"explore", "exercises"}:
        assert f"<h3>{name}<" in html


def test_a_folder_of_other_files_is_refused(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    assert main(["site", str(tmp_path)]) == 1
    assert (tmp_path / "index.html").read_text() == "mine"


def test_a_warning_fails_the_build(tmp_path, monkeypatch, capfd):
    monkeypatch.setattr(_site, "chapters", list)  # the contents then match no page
    assert main(["site", str(tmp_path)]) == 1
    assert "WARNING" in capfd.readouterr().err
    assert not (tmp_path / "index.html").exists()


def test_it_reads_and_slides_in_a_browser_with_no_network(has_browser, site):
    with chromium() as page:
        fetched = []
        page.on(
            "request", lambda request: "/frames/" in request.url and fetched.append(request.url)
        )
        for chapter in NAMES:
            fetched.clear()
            page.goto((site / f"{chapter}.html").as_uri())
            page.wait_for_function("window.MathJax?.startup?.promise?.then(() => true)")
            assert page.locator("mjx-container").count() == page.locator(".math").count() > 10
            assert page.locator("mjx-merror").count() == 0
            boxes = page.locator(".mcbook-frames").all()
            assert len(fetched) <= len(boxes)
            for width in sorted([1280, 375], key=lambda w: w != page.viewport_size["width"]):
                page.set_viewport_size({"width": width, "height": 800})
                page.wait_for_function("w => document.documentElement.scrollWidth <= w", arg=width)
                for box in boxes:
                    before, slider = box.locator("img").get_attribute("src"), box.locator("input")
                    slider.press("End" if slider.input_value() == "0" else "Home")
                    box.locator(f"img:not([src='{before}'])").wait_for()
        page.goto((site / "search.html").as_uri() + "?q=tilting")
        page.locator("#search-results a", has_text="Tail probabilities").first.wait_for()
        assert page.refused == []
