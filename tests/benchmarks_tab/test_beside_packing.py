from snugpack import Box
from tests.benchmarks_tab.user import User
from tests.document.states import ENDLESS, cubes
from tests.window.conftest import app, open_window  # noqa: F401


def test_the_tab_works_in_the_main_window_while_a_packing_runs(app):  # noqa: F811
    app.show(cubes(7, Box(), ENDLESS, clearance=1))
    app.use(app.commands.run)
    app.wait_until(lambda: app.bench.layout)
    app.window.tabs.setCurrentWidget(app.window.benchmarks)
    app.wait_until(lambda: app.window.benchmarks.content)
    user = User(app.window.benchmarks.content)
    user.tick("spgd")
    user.run()
    assert user.table()["SPGD"]["Value"] == "-6.551133"
    assert app.runs.active is not None
    assert app.window.width() == 1366  # the tab fits, or it would have widened the window
