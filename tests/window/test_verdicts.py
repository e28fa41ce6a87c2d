"""The window's verdict is the validator's, under the job as it is now."""

from snugpack import Box, Item, Job, Settings
from snugpack_app.document import edits
from snugpack_app.document.state import State, with_poses
from tests.shapes import brick, cage, pose


def findings(app):
    return "\n".join(line.text for line in app.tab.findings.lines)


def test_a_new_rule_turns_a_valid_layout_invalid(app):
    job = Job([Item(brick(9, 9, 9))], Box(50, 50, 50))
    app.show(with_poses(State(job), job, {"brick 1": pose((20, 20, 20), (25, 0, 0))}))
    assert app.status("Layout") == "✓ Valid"
    app.choose(app.tab.job_panel.rules.fields["Rotation"], "About Z only")
    app.wait_idle()
    assert app.status("Layout") == "✕ Not valid: 1 fault"
    assert "brick 1 is 25° from upright" in findings(app)


def test_a_run_says_that_it_has_shut_parts_in(app):
    job = Job([Item(cage()), Item(brick(8, 8, 8), 2)], Box(30, 30, 30))
    app.show(State(job, Settings(iterations=30, threads=1)))
    app.use(app.commands.run)
    app.wait_for_run()
    assert app.status("Layout") == "✓ Valid, but 3 parts stuck"
    assert "cage 1, brick 1, brick 2 are shut in or linked" in findings(app)
    app.bench.edit("Must come apart", lambda state: edits.change_job(state, removable=True))
    app.wait_idle()
    assert app.status("Layout") == "✕ Not valid: 1 fault"
