"""A STEP file as the kernel reads it: its products, and where its assembly tree places them."""

import io
import re
from collections import ChainMap
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from OCP.BRep import BRep_Builder
from OCP.collections import Sequence_TDF_Label
from OCP.IFSelect import IFSelect_RetDone
from OCP.Quantity import Quantity_Color, Quantity_TOC_sRGB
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
from OCP.XCAFDoc import (
    XCAFDoc_ColorGen,
    XCAFDoc_ColorSurf,
    XCAFDoc_ColorTool,
    XCAFDoc_DocumentTool,
    XCAFDoc_ShapeTool,
)

from snugpack.arrays import Matrix
from snugpack.errors import InputError
from snugpack.files.cad.records import Component, Occurrence
from snugpack.files.step_text.bodies import BODY
from snugpack.files.step_text.invisibility import invisible_bodies
from snugpack.files.step_text.products import OCCURRENCE
from snugpack.files.step_text.strings import STRING, given_name, occurrence_name, unquoted
from snugpack.model.part import Colour

_FIELD = rf"\s*({STRING}|\$)\s*,"
_OCCURRENCE = re.compile(rf"#(\d+)\s*=\s*{OCCURRENCE}\s*\({_FIELD * 3}")
_BODY = re.compile(rf"#(\d+)\s*=\s*(?:{BODY})\s*\({_FIELD}")
_GATHERINGS = (TopAbs_COMPOUND, TopAbs_COMPSOLID)


class Lump(NamedTuple):
    shape: TopoDS_Shape
    name: str
    hidden: bool
    entry: int | None  # of its body in the file
    colours: Mapping[object, Colour]  # by the `TShape` of a face, and under None that of the other faces


class Leaf(NamedTuple):
    """A placed product that is no assembly. Its lumps are in the product's coordinates."""

    product: str
    name: str
    lumps: list[Lump]
    matrix: Matrix
    hidden: bool
    component: Component | None
    trail: tuple[Occurrence, ...]  # from the top of the tree


class Document:
    def __init__(self, text: bytes) -> None:
        """The text is ASCII."""
        self._document = new_document()
        reader = STEPCAFControl_Reader()
        for leave_out in (reader.SetGDTMode, reader.SetViewMode, reader.SetPropsMode, reader.SetMatMode):
            leave_out(False)
        self._occurrence_names: dict[int, str] = {}
        tagged = _OCCURRENCE.sub(self._tagged, text.decode())
        if reader.ReadStream("part", io.BytesIO(tagged.encode())) != IFSelect_RetDone:
            raise InputError("it is damaged: the STEP reader cannot make sense of it.")
        # It passes over entries that it cannot parse, and over references to entries that are missing.
        self.has_damaged_entries = bool(reader.Reader().Model().GlobalCheck(True).HasFailed())
        reader.Transfer(self._document)
        self._bodies, self._invisible = dict(_bodies_of(tagged, reader)), set(invisible_bodies(text))
        self._layers = XCAFDoc_DocumentTool.LayerTool_s(self._document.Main())
        self._lumps: dict[str, list[Lump]] = {}

    @cached_property
    def leaves(self) -> list[Leaf]:
        roots = Sequence_TDF_Label()
        XCAFDoc_DocumentTool.ShapeTool_s(self._document.Main()).GetFreeShapes(roots)
        labels, above = list(roots), Leaf("", "", [], np.eye(4), False, None, ())
        # An assembly that only wraps another is not the top level that the user means.
        while len(labels) == 1 and XCAFDoc_ShapeTool.IsAssembly_s(product := _product(labels[0])):
            above, labels = self._entered(labels[0], above)._replace(name=""), _components(product)
        leaves: list[Leaf] = []
        for number, label in enumerate(labels):
            own = self._entered(label, above)
            component = Component(number, self._entry_of(label), own.name, own.matrix)
            leaves += self._below(label, above._replace(component=component if len(labels) > 1 else None))
        return leaves

    def _tagged(self, occurrence: re.Match[str]) -> str:
        """The kernel does not say which entry an instance came from, so it gets the number as its name."""
        self._occurrence_names[int(occurrence[1])] = occurrence_name(*occurrence.groups()[1:])
        return f"#{occurrence[1]}={OCCURRENCE}('','','#{occurrence[1]}',"

    def _entry_of(self, label: TDF_Label) -> int | None:
        tag = re.fullmatch(r"#(\d+)", _name(label)) if XCAFDoc_ShapeTool.IsReference_s(label) else None
        return int(tag[1]) if tag and int(tag[1]) in self._occurrence_names else None

    def _entered(self, label: TDF_Label, above: Leaf) -> Leaf:
        product, entry, matrix = _product(label), self._entry_of(label), above.matrix @ _pose(label)
        name, colour = self._occurrence_names.get(entry or 0, ""), _colour(label) if entry else None
        step = Occurrence(entry, name, _name(product), _entry(product), matrix, colour)
        return above._replace(
            product=step.key,
            name=step.product or name or above.name,
            matrix=matrix,
            hidden=above.hidden or self._is_hidden(label) or self._is_hidden(product),
            # What the kernel nests of its own accord, such as an assembly's own bodies, is no level.
            trail=(*above.trail, step) if entry or not above.trail else above.trail,
        )

    def _below(self, label: TDF_Label, above: Leaf) -> Iterator[Leaf]:
        product, leaf = _product(label), self._entered(label, above)
        if XCAFDoc_ShapeTool.IsAssembly_s(product):
            for child in _components(product):
                yield from self._below(child, leaf)
            return
        if leaf.product not in self._lumps:
            self._lumps[leaf.product] = self._lumps_of(product)
        if lumps := self._lumps[leaf.product]:
            yield leaf._replace(lumps=lumps)

    def _lumps_of(self, product: TDF_Label) -> list[Lump]:
        XCAFDoc_ShapeTool.GetSubShapes_s(product, labels := Sequence_TDF_Label())
        marked = {XCAFDoc_ShapeTool.GetShape_s(label).TShape(): label for label in labels}
        colours = {shape: colour for shape, label in marked.items() if (colour := _colour(label))}
        lumps: list[Lump] = []

        def collect(shape: TopoDS_Shape, hidden: bool, colour: Colour | None) -> None:
            label, (entry, name) = marked.get(shape.TShape()), self._bodies.get(shape.TShape(), (None, ""))
            hidden = hidden or entry in self._invisible or (label is not None and self._is_hidden(label))
            colour = colours.get(shape.TShape(), colour)
            if shape.ShapeType() in _GATHERINGS:
                for child in _children(shape):
                    collect(child, hidden, colour)
            elif TopExp_Explorer(shape, TopAbs_FACE).More():
                lumps.append(
                    Lump(shape, name, hidden, entry, ChainMap({None: colour} if colour else {}, colours))
                )

        collect(XCAFDoc_ShapeTool.GetShape_s(product), False, _colour(product))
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


def _bodies_of(text: str, reader: STEPCAFControl_Reader) -> Iterator[tuple[object, tuple[int, str]]]:
    """The `TShape` of each lump that the reader made of a body, with that body's number and name."""
    model, transfer = reader.Reader().Model(), reader.Reader().WS().TransferReader().TransientProcess()
    last = 0  # the model keeps the file's order, so each search goes on from the one before
    for number, name in _BODY.findall(text):
        place = model.NextNumberForLabel(f"#{number}", last) or model.NextNumberForLabel(f"#{number}")
        if place > 0 and isinstance(body := model.Value(last := place), StepRepr_RepresentationItem):
            waiting = [STEPConstruct.FindShape_s(transfer, body)]
            for shape in (each for each in waiting if not each.IsNull()):
                waiting += _children(shape) if shape.ShapeType() in _GATHERINGS else []
                yield shape.TShape(), (int(number), given_name(unquoted(name)))


def _children(shape: TopoDS_Shape) -> Iterator[TopoDS_Shape]:
    children = TopoDS_Iterator(shape)
    while children.More():
        yield children.Value()
        children.Next()


def _colour(label: TDF_Label) -> Colour | None:
    colour = Quantity_Color()
    if not any(
        XCAFDoc_ColorTool.GetColor_s(label, kind, colour) for kind in (XCAFDoc_ColorSurf, XCAFDoc_ColorGen)
    ):
        return None
    red, green, blue = (round(255 * level) for level in colour.Values(Quantity_TOC_sRGB))
    return red, green, blue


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
    return given_name(attribute.Get().ToExtString())
