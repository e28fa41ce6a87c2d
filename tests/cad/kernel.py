"""Makes STEP files with Open CASCADE and reads them back, sharing no code with the product."""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common, BRepAlgoAPI_Cut
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy, BRepBuilderAPI_NurbsConvert, BRepBuilderAPI_Transform
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.BRepFilletAPI import BRepFilletAPI_MakeFillet
from OCP.BRepGProp import BRepGProp
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeBox,
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakeCylinder,
    BRepPrimAPI_MakeSphere,
    BRepPrimAPI_MakeTorus,
)
from OCP.collections import Sequence_TDF_Label
from OCP.gp import gp_Pnt, gp_Trsf
from OCP.GProp import GProp_GProps
from OCP.Interface import Interface_Static
from OCP.Quantity import Quantity_Color
from OCP.STEPCAFControl import STEPCAFControl_Reader, STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Compound
from OCP.XCAFDoc import XCAFDoc_ColorSurf, XCAFDoc_ColorTool, XCAFDoc_DocumentTool, XCAFDoc_ShapeTool
from scipy.spatial.transform import Rotation


def pose(position=(0, 0, 0), degrees=(0, 0, 0)):
    matrix = np.eye(4)
    matrix[:3, :3] = Rotation.from_euler("xyz", degrees, degrees=True).as_matrix()
    matrix[:3, 3] = position
    return matrix


def block(size, corner=(0, 0, 0)):
    return BRepPrimAPI_MakeBox(gp_Pnt(*corner), *size).Shape()


def cylinder(radius, height):
    return BRepPrimAPI_MakeCylinder(radius, height).Shape()


def ball(radius):
    return BRepPrimAPI_MakeSphere(radius).Shape()


def cone(bottom, top, height):
    return BRepPrimAPI_MakeCone(bottom, top, height).Shape()


def ring(radius, thickness):
    return BRepPrimAPI_MakeTorus(radius, thickness).Shape()


def as_splines(shape):
    return BRepBuilderAPI_NurbsConvert(shape).Shape()


def rounded(shape, radius, edges=slice(None)):
    fillet = BRepFilletAPI_MakeFillet(shape)
    for edge in list(inside(shape, TopAbs_EDGE))[edges]:
        fillet.Add(radius, TopoDS.Edge(edge))
    return fillet.Shape()


def cut(shape, tool):
    return next(inside(BRepAlgoAPI_Cut(shape, tool).Shape(), TopAbs_SOLID))


def moved(shape, matrix):
    return BRepBuilderAPI_Transform(shape, _transformation(matrix), True).Shape()


def together(*shapes):
    builder, whole = BRep_Builder(), TopoDS_Compound()
    builder.MakeCompound(whole)
    for shape in shapes:
        builder.Add(whole, shape)
    return whole


def inside(shape, kind):
    explorer = TopExp_Explorer(shape, kind)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def save(path, content, *, unit="MM", hidden=()):
    """`content` is a shape, or a list of (product, content, {instance: pose}). `hidden` names products."""
    document = _document()
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())

    def add(name, content):
        label = shapes.NewShape() if isinstance(content, list) else shapes.AddShape(content, False)
        for product, inner, copies in content if isinstance(content, list) else []:
            child = add(product, inner)
            for instance, matrix in copies.items():
                _rename(shapes.AddComponent(label, child, TopLoc_Location(_transformation(matrix))), instance)
        if name in hidden:
            colours = XCAFDoc_DocumentTool.ColorTool_s(document.Main())
            colours.SetColor(label, Quantity_Color(), XCAFDoc_ColorSurf)
            colours.SetVisibility(label, False)
        return _rename(label, name)

    add(path.stem, content)
    shapes.UpdateAssemblies()
    writer = STEPCAFControl_Writer()
    Interface_Static.SetCVal_s("write.step.unit", unit)
    writer.Transfer(document)
    writer.Write(str(path))
    return path


class Found(NamedTuple):
    """An instance in a STEP assembly."""

    product: str
    shape: Any  # where it stands
    pose: np.ndarray
    colour: tuple | None

    @property
    def volume(self):
        return volume(self.shape)

    @property
    def bounds(self):
        box = Bnd_Box()
        BRepBndLib.AddOptimal_s(self.shape, box, False, False)
        return np.array([box.CornerMin().Coord(), box.CornerMax().Coord()])

    @property
    def solids(self):
        return list(inside(self.shape, TopAbs_SOLID))

    @property
    def surfaces(self):
        """The kind of each face, such as "Plane"."""
        faces = map(TopoDS.Face, inside(self.shape, TopAbs_FACE))
        return sorted(BRepAdaptor_Surface(face).GetType().name.removeprefix("GeomAbs_") for face in faces)

    @property
    def is_sound(self):
        return BRepCheck_Analyzer(self.shape).IsValid()


def read(path):
    """The top level of an assembly, by the names of its instances."""
    document, reader, roots, components = (
        _document(),
        STEPCAFControl_Reader(),
        *(Sequence_TDF_Label() for _ in "12"),
    )
    reader.ReadFile(str(path))
    reader.Transfer(document)
    XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetFreeShapes(roots)
    (root,) = roots
    XCAFDoc_ShapeTool.GetComponents_s(root, components)
    found = {}
    for label in components:
        XCAFDoc_ShapeTool.GetReferredShape_s(label, product := TDF_Label())
        value, colour = XCAFDoc_ShapeTool.GetLocation_s(label).Transformation().Value, Quantity_Color()
        matrix = np.array(
            [*([value(row, column) for column in range(1, 5)] for row in range(1, 4)), [0, 0, 0, 1]]
        )
        XCAFDoc_ShapeTool.GetSubShapes_s(product, bodies := Sequence_TDF_Label())
        is_coloured = any(
            XCAFDoc_ColorTool.GetColor_s(each, XCAFDoc_ColorSurf, colour) for each in (product, *bodies)
        )
        light = (colour.Red(), colour.Green(), colour.Blue()) if is_coloured else None
        found[_name(label)] = Found(_name(product), XCAFDoc_ShapeTool.GetShape_s(label), matrix, light)
    assert len(found) == len(components)
    return found


class Occurrence(NamedTuple):
    product: str
    pose: np.ndarray
    colours: set  # of the instance, its product, bodies and faces
    bodies: list  # each where it stands; empty for an assembly


def tree(path):
    """Every level of an assembly, by the path of instance names."""
    document, reader, roots = _document(), STEPCAFControl_Reader(), Sequence_TDF_Label()
    reader.ReadFile(str(path))
    reader.Transfer(document)
    XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetFreeShapes(roots)
    (root,) = roots
    found, waiting = {}, [("", root, TopLoc_Location())]
    for name, label, location in waiting:
        product = TDF_Label()
        product = product if XCAFDoc_ShapeTool.GetReferredShape_s(label, product) else label
        XCAFDoc_ShapeTool.GetComponents_s(product, children := Sequence_TDF_Label())
        XCAFDoc_ShapeTool.GetSubShapes_s(product, marked := Sequence_TDF_Label())
        colours, colour = set(), Quantity_Color()
        for each in (label, product, *marked):
            if XCAFDoc_ColorTool.GetColor_s(each, XCAFDoc_ColorSurf, colour):
                colours.add(Quantity_Color.ColorToHex_s(colour).ToCString())
        shape, value = XCAFDoc_ShapeTool.GetShape_s(product).Moved(location), location.Transformation().Value
        matrix = np.array([*([value(row, at) for at in range(1, 5)] for row in range(1, 4)), [0, 0, 0, 1]])
        assert name not in found
        found[name] = Occurrence(
            _name(product), matrix, colours, [] if len(children) else [*inside(shape, TopAbs_SOLID)]
        )
        waiting += [
            (f"{name}/{_name(each)}".lstrip("/"), each, location * XCAFDoc_ShapeTool.GetLocation_s(each))
            for each in children
        ]
    return found


def bounds(shape):
    return Found("", shape, None, None).bounds


def interference(found, names):
    """The volume that the bodies of these occurrences have in common with any other body."""
    bodies = [(name, body, bounds(body)) for name, each in found.items() for body in each.bodies]
    return sum(
        volume(BRepAlgoAPI_Common(first, second).Shape())
        for (name, first, one), (other, second, two) in combinations(bodies, 2)
        if {name, other} & set(names) and (one[0] < two[1]).all() and (two[0] < one[1]).all()
    )


def volume(shape):
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(shape, properties, 1e-7)
    return properties.Mass()


def common_volume(found):
    pairs = combinations(found.values(), 2)
    return sum(volume(BRepAlgoAPI_Common(first.shape, second.shape).Shape()) for first, second in pairs)


def distance(first, second):
    return BRepExtrema_DistShapeShape(first, second).Value()


def surface_points(shape):
    """Many points on the true surfaces."""
    shape = BRepBuilderAPI_Copy(shape).Shape()
    BRepMesh_IncrementalMesh(shape, 0.01, False, 0.23)
    points = []
    for face in map(TopoDS.Face, inside(shape, TopAbs_FACE)):
        mesh = BRep_Tool.Triangulation_s(face, location := TopLoc_Location())
        nodes = (mesh.Node(node) for node in range(1, mesh.NbNodes() + 1))
        points += [node.Transformed(location.Transformation()).Coord() for node in nodes]
    return np.array(points)


def _document():
    document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    return document


def _transformation(matrix):
    transformation = gp_Trsf()
    transformation.SetValues(*matrix[:3].ravel())
    return transformation


def _rename(label, name):
    TDataStd_Name.Set_s(label, TCollection_ExtendedString(name, True))
    return label


def _name(label):
    label.FindAttribute(TDataStd_Name.GetID_s(), attribute := TDataStd_Name())
    return attribute.Get().ToExtString()
