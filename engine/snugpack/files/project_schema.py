"""The fields of a project file. docs/projects.md describes them."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from snugpack.files.records import AnyCase, Record, Rows, Triple, Whole, one_of, record_of
from snugpack.model.goals.balance import Balance
from snugpack.model.goals.catalogue import GOALS
from snugpack.model.relations import Connection, Mount, Spacing
from snugpack.model.settings import Rotation, Settings

Corners = Annotated[list[Annotated[Whole, Field(ge=0, lt=2**31)]], Field(min_length=3, max_length=3)]


class Shape(Record):
    """Where a mesh comes from: a file, a plain box, a group, or triangles that the project itself holds."""

    name: str | None = None
    file: str | None = None
    unit: Annotated[str, AnyCase] | None = None
    body: Annotated[Whole, Field(ge=0)] | None = None
    node: list[str] | None = None
    component: Annotated[Whole, Field(ge=0)] | None = None
    in_place: bool | None = None
    up_axis: Annotated[Literal["y", "z"], AnyCase] | None = None
    sha256: Annotated[str, AnyCase] | None = None
    box: Triple | None = None
    vertices: list[Triple] | None = None
    faces: list[Corners] | None = None
    members: Annotated[list["PosedShape"], Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        origins = [self.file, self.box, self.members, self.vertices]
        if origins.count(None) != 3 or (self.vertices is None) != (self.faces is None):
            raise ValueError("needs exactly one of: file; box; members; vertices with faces")
        for field in ("unit", "body", "node", "component", "in_place", "up_axis", "sha256"):
            if self.file is None and getattr(self, field) is not None:
                raise ValueError(f"has no file, so it takes no {field}")
        if self.node is not None and self.component is not None:
            raise ValueError("takes a node or a component, but not both")
        return self

    def pieces(self) -> list["Shape"]:
        return [piece for member in self.members for piece in member.pieces()] if self.members else [self]


class PosedShape(Shape):
    matrix: Rows | None = None


class PartRecord(Shape):
    count: Whole = 1
    rotation: Annotated[Rotation, AnyCase] | None = None
    clearance: float = 0.0
    mass: float | None = None
    priority: Whole = 0
    up: list[Triple] = Field(default_factory=list)
    tilt: float = 0.0
    mount: Annotated[Any, record_of(Mount)] | None = None
    reserved: list[PosedShape] = Field(default_factory=list)


class ContainerRecord(Record):
    kind: Annotated[Literal["box", "cylinder", "mesh", "cavity"], AnyCase]
    size: Annotated[list[float], Field(min_length=2, max_length=3)] | None = None
    diameter: float | None = None
    height: float | None = None
    mesh: Shape | None = None
    seeds: list[Triple] | None = None

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        allowed = {"box": {"size"}, "cylinder": {"diameter", "height"}, "mesh": {"mesh"}}.get(
            self.kind, {"mesh", "seeds"}
        )
        given = {field for field, value in self if value is not None} - {"kind"}
        if wrong := given - allowed:
            raise ValueError(f"is of kind {self.kind}, which takes no {min(wrong)}")
        if missing := allowed - given - {"size", "height", "seeds"}:
            raise ValueError(f"is of kind {self.kind}, which needs a {min(missing)}")
        return self


class PoseRecord(Record):
    name: str
    matrix: Rows


class PlacementRecord(PoseRecord):
    part: Annotated[Whole, Field(ge=0)] | None = None  # an index into the parts, where the name does not tell


class RouteRecord(Record):
    name: str
    diameter: float
    points: list[Triple]


class LayoutRecord(Record):
    container: ContainerRecord | None = None  # None is the job's
    placements: list[PlacementRecord]
    # Of a further container; the first one's follow from the job.
    unplaced: list[str] = Field(default_factory=list)
    routes: list[RouteRecord] = Field(default_factory=list)


class InstanceRecord(Record):
    name: str
    node: list[str] = Field(default_factory=list)


class AssemblyRecord(Record):
    source: Shape | None = None
    origin: Rows | None = None
    instances: list[InstanceRecord] = Field(default_factory=list)


class ProjectRecord(Record):
    format: Literal[1, 2, 3]  # the older have fewer fields, and format 1 takes Z as up in glTF files too
    units: Annotated[Literal["mm"], AnyCase] = "mm"
    parts: list[PartRecord]
    container: ContainerRecord = ContainerRecord(kind="box")
    clearance: float = 0.0
    wall_clearance: float = 0.0
    rotation: Annotated[Rotation, AnyCase] = "free"
    removable: bool = False
    fixed: list[PoseRecord] = Field(default_factory=list)
    keep_outs: list[PosedShape] = Field(default_factory=list)
    connections: list[Annotated[Any, record_of(Connection)]] = Field(default_factory=list)
    balance: Annotated[Any, record_of(Balance)] | None = None
    goals: list[Annotated[Any, one_of(GOALS)]] = Field(default_factory=list)
    spacings: list[Annotated[Any, record_of(Spacing)]] = Field(default_factory=list)
    support: Annotated[str, AnyCase] | None = None
    opening: Annotated[str, AnyCase] | None = None
    assembly: AssemblyRecord | None = None
    settings: Annotated[Any, record_of(Settings)] = Settings()
    layout: LayoutRecord | None = None
    overflow: list[LayoutRecord] = Field(default_factory=list)

    def shapes(self) -> list[Shape]:
        layouts = [layout for layout in (self.layout, *self.overflow) if layout]
        containers = [self.container, *(layout.container for layout in layouts)]
        enclosures = [container.mesh for container in containers if container and container.mesh]
        shapes = [
            *self.parts,
            *(space for part in self.parts for space in part.reserved),
            *self.keep_outs,
            *enclosures,
            *([self.assembly.source] if self.assembly and self.assembly.source else []),
        ]
        return [piece for shape in shapes for piece in shape.pieces()]
