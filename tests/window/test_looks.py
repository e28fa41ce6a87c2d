import time

from PySide6.QtCore import QObject
from PySide6.QtGui import QColor

from snugpack_app.window.packing_tab import pacer as pacing
from snugpack_app.window.theme import DARK, LIGHT, apply_theme, current_theme
from tests.document.states import cubes, in_a_row


def contrast(first, second):
    """As WCAG 2 defines it."""

    def luminance(name):
        channels = [
            value / 12.92 if value <= 0.04045 else ((value + 0.055) / 1.055) ** 2.4
            for value in QColor(name).getRgbF()[:3]
        ]
        return 0.2126 * channels[0] + 0.7152 * channels[1] + 0.0722 * channels[2] + 0.05

    return max(luminance(first), luminance(second)) / min(luminance(first), luminance(second))


def test_text_is_readable_in_both_themes():
    for theme in (LIGHT, DARK):
        pairs = [
            (ink, theme.window) for ink in (theme.text, theme.muted, theme.good, theme.bad, theme.warning)
        ]
        pairs += [(theme.text, theme.tint), (theme.text, theme.bad_tint), (theme.on_accent, theme.accent)]
        assert min(contrast(*pair) for pair in pairs) >= 4.5


def test_the_theme_and_the_layout_are_remembered(open_window):
    first = open_window().begin()
    first.show(in_a_row(cubes()))
    assert not first.tab.job_panel.expert.isVisible()
    first.click(first.tab.job_panel.sections["Expert"].heading)
    axes = first.view.renderer.axes_widget
    first.window.set_theme("dark")
    assert first.view.renderer.axes_widget is axes  # replacing them can crash VTK
    assert first.view.grabFramebuffer().pixelColor(2, 2).lightness() < 100
    first.window.close()
    apply_theme("light")

    second = open_window()
    assert current_theme() is DARK
    assert second.tab.job_panel.expert.isVisible()


def test_the_window_fits_a_full_hd_screen_at_200_percent(app):
    app.show(in_a_row(cubes(name="a very long name that someone's CAD system made up " * 3)))
    app.bench.select(list(app.job.copies)[:1])
    for key in "SE":
        app.keys(key)
    app.breathe()
    smallest = app.window.minimumSizeHint()
    assert smallest.width() <= 960
    assert smallest.height() <= 490


def test_the_benchmarks_tab_loads_when_it_is_opened_and_takes_the_keys_from_the_other(app):
    app.show(cubes())
    assert app.window.benchmarks.content is None
    tab = app.open_benchmarks()
    assert tab.isVisible()
    tab.problem_panel.choice.setCurrentText("softmax")  # which takes long enough to be stopped
    app.wait_until(lambda: not tab.busy)
    app.keys("F5")
    assert app.runs.records == []
    assert tab.comparison.experiment is not None
    app.keys("F8")
    app.wait_until(lambda: not tab.busy)
    assert "stopped" in tab.banner.text or not all(
        trace.outcome for trace in tab.comparison.experiment.traces
    )
    tab.run()  # and the window is closed while that runs


def test_drawing_rests_eleven_times_as_long_as_it_took(qtbot):
    frames = []

    def draw():
        began = time.perf_counter()
        time.sleep(0.02)
        frames.append((began, time.perf_counter()))

    owner = QObject()
    pacer = pacing.Pacer(owner, draw)
    pacer.start()
    qtbot.waitUntil(lambda: len(frames) >= 2, timeout=60_000)
    pacer.stop()
    (began, ended), (next_began, _) = frames[:2]
    assert next_began - ended >= 10.3 * (ended - began)  # Qt's timers may be 5 % early
