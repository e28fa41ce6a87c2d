"""The colours of the parts in the view and the list."""

from collections import Counter

from snugpack import Job, Mesh, Part
from snugpack.frontend import PART_COLOURS, brep_of, members_of, node_of


class Palette:
    """A part keeps its colour while others come and go, and when it is renamed or read again."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}  # by the part's name
        self._meshes: dict[Mesh, int] = {}  # of the job before, to recognise a part under a new name
        self._job: Job | None = None

    def clear(self) -> None:
        self._numbers, self._meshes, self._job = {}, {}, None

    def follow(self, job: Job) -> None:
        """Each new part gets the colour that the fewest others have."""
        if job is self._job:
            return
        parts = {item.part.name: item.part for item in job.items}
        has_left = self._job is not None and any(item.part.name not in parts for item in self._job.items)
        uses = Counter(self._numbers[name] for name in parts if name in self._numbers)
        for name, part in parts.items():
            if name not in self._numbers:
                rarest = min(range(len(PART_COLOURS)), key=uses.__getitem__)
                self._numbers[name] = self._meshes.get(part.mesh, rarest) if has_left else rarest
                uses[self._numbers[name]] += 1
        self._job, self._meshes = job, {part.mesh: self._numbers[name] for name, part in parts.items()}

    def colour_of(self, part: Part) -> str:
        return PART_COLOURS[self._numbers.setdefault(part.name, len(self._numbers) % len(PART_COLOURS))]


def cad_colour(job: Job, name: str) -> str | None:
    """That which covers most of the copy, or of a group's first member."""
    node, brep = node_of(job, name), brep_of(members_of(job.copies[name].part)[0].part)
    colour = (node and node.colour) or (brep and brep.colour)
    return f"#{bytes(colour).hex()}" if colour else None
