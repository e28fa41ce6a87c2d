"""What stands in for the 3D view: a welcome while the job is empty."""

from functools import partial

from snugpack_app.samples import sample_assembly, sample_jobs
from snugpack_app.window.packing_tab.file_commands import FileCommands
from snugpack_app.window.packing_tab.menus import sample_title
from snugpack_app.window.text import label
from snugpack_app.window.theme import icon
from snugpack_app.window.widgets.buttons import push_button, tool_button
from snugpack_app.window.widgets.frames import Page, row


class Welcome(Page):
    def __init__(self, files: FileCommands) -> None:
        first, *others = sample_jobs()
        emblem = label()
        emblem.setPixmap(icon("package-variant", "accent").pixmap(64, 64))
        sample = push_button("Open the sample", partial(files.open_paths, [first]), role="primary")
        more = [
            tool_button(
                "cube-outline", "Open this sample", partial(files.open_paths, [path]), sample_title(path)
            )
            for path in others
        ]
        more.append(
            tool_button(
                "file-tree-outline",
                "Open this STEP assembly",
                partial(files.open_assembly, sample_assembly()),
                "Data logger",
            )
        )
        self.assembly_button = push_button(
            "Open an assembly…", files.choose_assembly, "Repack a product from CAD"
        )
        super().__init__(
            emblem,
            label("Drop meshes or a folder here", "title", wrap=True),
            label(
                "STL, OBJ, PLY, OFF, GLB, 3MF, STEP, or a parts list in CSV.\n"
                "Then choose a container and press Run.",
                "muted",
                wrap=True,
            ),
            row(self.assembly_button, push_button("Add parts…", files.choose_parts), spacing=8),
            row(sample, push_button("Open a project…", files.choose_project), spacing=8),
            label("More samples", "muted"),
            row(*more[:2]),
            row(*more[2:]),
        )
        self.sample_button = sample
