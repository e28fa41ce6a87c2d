"""A STEP file as the kernel reads it: its products, and where its assembly tree places them."""

import io
import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from OCP.BRep import BRep_Builder
from OCP.collections import Sequence_TDF_Label
from OCP.IFSelect import IFSelect_RetDone
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.STEPConstruct import STEPConstruct
from OCP.StepRepr import StepRepr_RepresentationItem
from OCP.TCollection import TCollection_AsciiString, TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label, TDF_Tool
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_COMPOUND, TopAbs_COMPSOLID, TopAbs_FACE, TopAbs_ShapeEnum
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Compound, TopoDS_Iterator, TopoDS_Shape
from OCP.XCAFDoc import XCAFDoc_ColorTool, XCAFDoc_DocumentTool, XCAFDoc_ShapeTool

from snugpack.arrays import Matrix
from snugpack.errors import InputError
from snugpack.files.cad.invisibility import invisible_bodies
from snugpack.files.cad.records import Component
from snugpack.files.text import decoded

# What exporters and the kernel call a thing that the user has not named.
_MADE_UP = re.compile(r"(NAUO)?\d*|=>.*|SOLID|COMPOUND|SHELL|Open CASCADE STEP translator.*")


class Lump(NamedTuple):
    shape: TopoDS_Shape
    name: str
    hidden: bool


class Leaf(NamedTuple):
    """A placed product that is no assembly. Its lumps are in the product's coordinates."""

    product: str
    name: str
    lumps: list[Lump]
    matrix: Matrix
    hidden: bool
    component: Component | None


class Document:
    def __init__(self, text: bytes) -> None:
        self._document = new_document()
        reader = STEPCAFControl_Reader()
        for leave_out in (reader.SetGDTMode, reader.SetViewMode, reader.SetPropsMode, reader.SetMatMode):
            leave_out(False)
        # Many CAD programs write names in a code page, and the kernel would take those for UTF-8.
        text = text if text.isascii() else decoded(text).encode()
        if reader.ReadStream("part", io.BytesIO(text)) != IFSelect_RetDone:
            raise InputError("it is damaged: the STEP reader cannot make sense of it.")
        # It passes over entries that it cannot parse, and over references to entries that are missing.
        self.has_damaged_entries = bool(reader.Reader().Model().GlobalCheck(True).HasFailed())
        reader.Transfer(self._document)
        self._invisible = {_shape_of(number, reader).TShape() for number in invisible_bodies(text)}
        self._layers = XCAFDoc_DocumentTool.LayerTool_s(self._document.Main())
        self._lumps: dict[str, list[Lump]] = {}

    @cached_property
    def leaves(self) -> list[Leaf]:
        roots = Sequence_TDF_Label()
        XCAFDoc_DocumentTool.ShapeTool_s(self._document.Main()).GetFreeShapes(roots)
        labels, matrix, hidden = list(roots), np.eye(4), False
        # An assembly that only wraps another is not the top level that the user means.
        while len(labels) == 1 and XCAFDoc_ShapeTool.IsAssembly_s(product := _product(labels[0])):
            matrix, hidden = matrix @ _pose(labels[0]), hidden or self._is_hidden(labels[0])
            labels = _components(product)
        leaves: list[Leaf] = []
        for number, label in enumerate(labels):
            product = _product(label)
            name, copy_name = _name(product) or _name(label), "" if product is label else _name(label)
            component = Component(number, _entry(product), name, copy_name, matrix @ _pose(label))
            leaves += self._below(label, matrix, "", hidden, component if len(labels) > 1 else None)
        return leaves

    def _below(
        self, label: TDF_Label, matrix: Matrix, name: str, hidden: bool, component: Component | None
    ) -> Iterator[Leaf]:
        product = _product(label)
        matrix, name = matrix @ _pose(label), _name(product) or _name(label) or name
        hidden = hidden or self._is_hidden(label) or self._is_hidden(product)
        if XCAFDoc_ShapeTool.IsAssembly_s(product):
            for child in _components(product):
                yield from self._below(child, matrix, name, hidden, component)
            return
        if (key := _entry(product)) not in self._lumps:
            self._lumps[key] = self._lumps_of(product)
        if self._lumps[key]:
            yield Leaf(key, name, self._lumps[key], matrix, hidden, component)

    def _lumps_of(self, product: TDF_Label) -> list[Lump]:
        shapes = XCAFDoc_DocumentTool.ShapeTool_s(product)
        lumps: list[Lump] = []

        def collect(shape: TopoDS_Shape, hidden: bool) -> None:
            label = TDF_Label()
            labelled = shapes.FindSubShape(product, shape, label)
            hidden = hidden or shape.TShape() in self._invisible or (labelled and self._is_hidden(label))
            if shape.ShapeType() in (TopAbs_COMPOUND, TopAbs_COMPSOLID):
                children = TopoDS_Iterator(shape)
                while children.More():
                    collect(children.Value(), hidden)
                    children.Next()
            elif TopExp_Explorer(shape, TopAbs_FACE).More():
                lumps.append(Lump(shape, _name(label) if labelled else "", hidden))

        collect(XCAFDoc_ShapeTool.GetShape_s(product), False)
        return lumps

    def _is_hidden(self, label: TDF_Label) -> bool:
        layers = Sequence_TDF_Label()
        self._layers.GetLayers(label, layers)
        on_hidden_layers = len(layers) > 0 and not any(map(self._layers.IsVisible, layers))
        return on_hidden_layers or not XCAFDoc_ColorTool.IsVisible_s(label)


def new_document() -> TDocStd_Document:
    """In millimetres."""
    document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    return document


def subshapes(shape: TopoDS_Shape, kind: TopAbs_ShapeEnum) -> Iterator[TopoDS_Shape]:
    explorer = TopExp_Explorer(shape, kind)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def compound(shapes: list[TopoDS_Shape]) -> TopoDS_Shape:
    builder, whole = BRep_Builder(), TopoDS_Compound()
    builder.MakeCompound(whole)
    for shape in shapes:
        builder.Add(whole, shape)
    return whole


def matrix_of(location: TopLoc_Location) -> Matrix:
    matrix = np.eye(4)
    if not location.IsIdentity():
        value = location.Transformation().Value
        matrix[:3] = [[value(row, column) for column in range(1, 5)] for row in range(1, 4)]
    return matrix


def _shape_of(entry: int, reader: STEPCAFControl_Reader) -> TopoDS_Shape:
    """What the reader made of a body, by its number in the file. A null shape if nothing."""
    model, transfer = reader.Reader().Model(), reader.Reader().WS().TransferReader().TransientProcess()
    place = model.NextNumberForLabel(f"#{entry}")
    if place > 0 and isinstance(body := model.Value(place), StepRepr_RepresentationItem):
        return STEPConstruct.FindShape_s(transfer, body)
    return TopoDS_Shape()


def _product(label: TDF_Label) -> TDF_Label:
    """What a component refers to; any other label is its own product."""
    product = TDF_Label()
    return product if XCAFDoc_ShapeTool.GetReferredShape_s(label, product) else label


def _pose(label: TDF_Label) -> Matrix:
    placed = XCAFDoc_ShapeTool.IsReference_s(label)
    return matrix_of(XCAFDoc_ShapeTool.GetLocation_s(label)) if placed else np.eye(4)


def _components(assembly: TDF_Label) -> list[TDF_Label]:
    labels = Sequence_TDF_Label()
    XCAFDoc_ShapeTool.GetComponents_s(assembly, labels)
    return list(labels)


def _entry(label: TDF_Label) -> str:
    entry = TCollection_AsciiString()
    TDF_Tool.Entry_s(label, entry)
    return str(entry.ToCString())


def _name(label: TDF_Label) -> str:
    attribute = TDataStd_Name()
    if not label.IsAttribute(TDataStd_Name.GetID_s()):
        return ""
    label.FindAttribute(TDataStd_Name.GetID_s(), attribute)
    name = " ".join(attribute.Get().ToExtString().split())
    is_part_number = name.isdigit() and not XCAFDoc_ShapeTool.IsReference_s(label)
    return "" if _MADE_UP.fullmatch(name) and not is_part_number else name
