"""A small product as a designer would save it: a STEP assembly with a housing of three parts, sub-assemblies,
shared products, named bodies, colours, and a socket that is pressed into its wall.
"""

import io
from collections.abc import Mapping
from functools import reduce
from typing import NamedTuple

from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCylinder
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt, gp_Trsf, gp_Vec
from OCP.Interface import Interface_Static
from OCP.Quantity import Quantity_Color, Quantity_TOC_sRGB
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape
from OCP.XCAFDoc import XCAFDoc_ColorSurf, XCAFDoc_DocumentTool

from snugpack.files.cad.document import compound, new_document, subshapes

Point = tuple[float, float, float]

_CORNER = (-60.0, -40.0, 20.0)  # of the case; products are seldom drawn at the origin
_HOLES = [(x, y) for x in (4, 46) for y in (4, 32)]  # of the board
_VENTS = [(0.0, 20.0 + 8 * number, 22.0) for number in range(5)]


class Product(NamedTuple):
    name: str
    bodies: Mapping[str, tuple[TopoDS_Shape, str]] = {}  # each with its colour
    children: Mapping[str, tuple["Product", Point]] = {}


def data_logger() -> bytes:
    document = new_document()
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    colours = XCAFDoc_DocumentTool.ColorTool_s(document.Main())
    labels: dict[str, TDF_Label] = {}

    def label_of(product: Product) -> TDF_Label:
        if product.name in labels:
            return labels[product.name]
        solids = [solid for solid, _ in product.bodies.values()]
        label = (
            shapes.AddShape(compound(solids) if solids[1:] else solids[0], False)
            if solids
            else shapes.NewShape()
        )
        for name, (solid, colour) in product.bodies.items():
            own = _named(shapes.AddSubShape(label, solid), name) if solids[1:] else label
            levels = (level / 255 for level in bytes.fromhex(colour))
            colours.SetColor(own, Quantity_Color(*levels, Quantity_TOC_sRGB), XCAFDoc_ColorSurf)
        for name, (child, place) in product.children.items():
            (shift := gp_Trsf()).SetTranslation(gp_Vec(*place))
            _named(shapes.AddComponent(label, label_of(child), TopLoc_Location(shift)), name)
        return labels.setdefault(product.name, _named(label, product.name))

    label_of(_product())
    shapes.UpdateAssemblies()
    writer, stream = STEPCAFControl_Writer(), io.BytesIO()
    for option, value in (("write.stepcaf.subshapes.name", 1), ("write.surfacecurve.mode", 0)):
        Interface_Static.SetIVal_s(option, value)
    Interface_Static.SetCVal_s("write.step.unit", "MM")
    writer.Transfer(document)
    writer.WriteStream(stream)
    return stream.getvalue()


def _product() -> Product:
    shell = _cut(_block((120, 80, 44)), _block((116, 76, 44), (2, 2, 2)), _block((4, 54, 30), (117, 13, 7)))
    shell = _cut(shell, _rod(5.8, 4, (90, -1, 30), (0, 1, 0)), *(_block((2, 3, 16), at) for at in _VENTS))
    case = _fuse(
        shell, _cut(_block((150, 30, 2), (-15, 25, 0)), *(_rod(2.5, 2, (x, 40, 0)) for x in (-8, 128)))
    )
    lid = _cut(_block((120, 80, 2)), _block((40, 20, 2), (20, 30, 0)))
    board = _cut(_block((50, 36, 1.6)), *(_rod(1.6, 1.6, (x, y, 0)) for x, y in _HOLES))
    standoff = Product(
        "Standoff", {"": (_fuse(_cut(_rod(3, 6), _rod(1.25, 4)), _rod(1.5, 3, (0, 0, 6))), "c9a227")}
    )
    electronics: dict[str, tuple[Product, Point]] = {
        "Board:1": (Product("Board", {"": (board, "1f7a3d")}), (0, 0, 6)),
        "Processor:1": (Product("Processor", {"": (_block((12, 12, 2)), "303030")}), (19, 12, 7.6)),
        **{f"Standoff:{number}": (standoff, (x, y, 0)) for number, (x, y) in enumerate(_HOLES, 1)},
    }
    power = {
        "battery": (_block((45, 26, 20)), "2b6cb0"),
        "fuse holder": (_block((10, 20, 12), (50, 0, 0)), "c53030"),
        "regulator": (_block((20, 14, 8), (65, 6, 0)), "805ad5"),
    }
    socket = _fuse(_rod(6, 16, (0, -3, 0), (0, 1, 0)), _rod(8, 3, (0, -6, 0), (0, 1, 0)))
    parts: dict[str, tuple[Product, Point]] = {
        "Case:1": (Product("Case", {"": (case, "d0d4d9")}), (0, 0, 0)),
        "Lid:1": (Product("Lid", {"": (lid, "e9ecef")}), (0, 0, 44)),
        "Hatch:1": (Product("Hatch", {"": (_block((2, 60, 36)), "868e96")}), (120, 10, 4)),
        "Display:1": (Product("Display", {"": (_block((50, 30, 5)), "101820")}), (15, 25, 39)),
        "Socket:1": (Product("Socket", {"": (socket, "f08c00")}), (90, 3, 30)),
        "Electronics:1": (Product("Electronics", children=electronics), (10, 6, 2)),
        "Power:1": (Product("Power", power), (12, 48, 2)),
    }
    shifted = {
        name: (part, (x + _CORNER[0], y + _CORNER[1], z + _CORNER[2]))
        for name, (part, (x, y, z)) in parts.items()
    }
    return Product("Data logger", children=shifted)


def _block(size: Point, corner: Point = (0, 0, 0)) -> TopoDS_Shape:
    return BRepPrimAPI_MakeBox(gp_Pnt(*corner), *size).Shape()


def _rod(radius: float, length: float, start: Point = (0, 0, 0), way: Point = (0, 0, 1)) -> TopoDS_Shape:
    return BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(*start), gp_Dir(*way)), radius, length).Shape()


def _cut(*shapes: TopoDS_Shape) -> TopoDS_Shape:
    return _solid(reduce(lambda kept, tool: BRepAlgoAPI_Cut(kept, tool).Shape(), shapes))


def _fuse(first: TopoDS_Shape, second: TopoDS_Shape) -> TopoDS_Shape:
    return _solid(BRepAlgoAPI_Fuse(first, second).Shape())


def _solid(shape: TopoDS_Shape) -> TopoDS_Shape:
    """With one face for each flat area."""
    (merging := ShapeUpgrade_UnifySameDomain(shape)).Build()
    return next(subshapes(merging.Shape(), TopAbs_SOLID))


def _named(label: TDF_Label, name: str) -> TDF_Label:
    TDataStd_Name.Set_s(label, TCollection_ExtendedString(name))
    return label
