"""Writes products and their copies as a STEP assembly: AP214, in millimetres."""

import io
import re
from collections.abc import Callable, Sequence
from functools import cache

from OCP.APIHeaderSection import APIHeaderSection_MakeHeader
from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
from OCP.gp import gp_Trsf, gp_Vec
from OCP.IFSelect import IFSelect_RetDone
from OCP.Interface import Interface_Static
from OCP.Quantity import Quantity_Color, Quantity_ColorRGBA, Quantity_TOC_sRGB
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString, TCollection_HAsciiString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label
from OCP.TopAbs import TopAbs_FACE, TopAbs_SHELL
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Shape
from OCP.XCAFDoc import XCAFDoc_ColorSurf, XCAFDoc_DocumentTool

from snugpack.arrays import Matrix
from snugpack.errors import InputError
from snugpack.files.cad.document import Document, compound, new_document, subshapes
from snugpack.files.cad.meshing import mesh_product
from snugpack.files.cad.records import Facets, Original, Product, Written
from snugpack.files.cad.solids import faceted_solids
from snugpack.files.cad.sweeping import swept_solid
from snugpack.files.step_text.strings import quoted
from snugpack.geometry.repair.weld import weld_equal
from snugpack.geometry.soups import placed
from snugpack.geometry.tube import tube_mesh
from snugpack.model.part import Colour

_OPAQUE = 255


def step_bytes(
    name: str, products: Sequence[Product], source: Callable[[bytes], Document] | None = None
) -> Written:
    """`source` gives the document of an original's text, if the caller has one already."""
    document = new_document()
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    colours = XCAFDoc_DocumentTool.ColorTool_s(document.Main())
    names = _Names()
    assembly = names.given(shapes.NewShape(), name)
    source, notices = source or cache(Document), []
    for product in products:
        tints: list[tuple[TopoDS_Shape, Colour]] = []
        if isinstance(product.shape, Original):
            solids, tints = _original_solids(source(product.shape.text), product.shape)
        elif isinstance(product.shape, Facets):
            solids = faceted_solids(product.shape)
        elif (tube := swept_solid(product.shape)) is not None:
            solids = [tube]
        else:
            mesh = tube_mesh(*product.shape)
            solids = faceted_solids(Facets(mesh.vertices, mesh.faces))
            notices.append(f"{product.name} is written with facets, since the CAD kernel cannot sweep it.")
        if product.hollow:
            solids = [shell for solid in solids for shell in subshapes(solid, TopAbs_SHELL)]
        whole = solids[0] if len(solids) == 1 else compound(solids)
        label = names.given(shapes.AddShape(whole, False), product.name)
        if product.colour:
            colours.SetColor(label, _colour(*product.colour), XCAFDoc_ColorSurf)
        for shape, tint in tints:
            own = label if shape.IsSame(whole) else shapes.AddSubShape(label, shape)
            colours.SetColor(own, _colour(*tint), XCAFDoc_ColorSurf)
        for copy_name, matrix in product.copies:
            names.given(
                shapes.AddComponent(assembly, label, TopLoc_Location(_transformation(matrix))), copy_name
            )
    shapes.UpdateAssemblies()
    writer, stream = STEPCAFControl_Writer(), io.BytesIO()
    # Curves in the faces' parameters would double the size, and readers work them out anyway.
    Interface_Static.SetIVal_s("write.surfacecurve.mode", 0)
    if not writer.Transfer(document):
        raise InputError("the CAD kernel cannot express it in STEP.")
    header = APIHeaderSection_MakeHeader(writer.ChangeWriter().Model())
    header.SetName(TCollection_HAsciiString(names.stand_in(name)))
    header.SetOriginatingSystem(TCollection_HAsciiString("Snugpack"))
    if writer.WriteStream(stream) != IFSelect_RetDone:
        raise InputError("the CAD kernel cannot express it in STEP.")
    return Written(names.put_in(stream.getvalue()), notices)


def _original_solids(
    document: Document, original: Original
) -> tuple[list[TopoDS_Shape], list[tuple[TopoDS_Shape, Colour]]]:
    """With the colours that the file gives them and their faces."""
    lumps = [(lump, original.matrix @ leaf.matrix) for leaf in document.leaves for lump in leaf.lumps]
    solids, tints = [], []
    for lump, matrix in (lumps[number] for number in original.lumps):
        shape = lump.shape.Located(TopLoc_Location())
        faces = list(subshapes(shape, TopAbs_FACE))
        if all(BRep_Tool.IsGeometric_s(TopoDS.Face(face)) for face in faces):
            # Moved for good, since the writer would make a further product of a solid with a location.
            own = _transformation(matrix).Multiplied(lump.shape.Location().Transformation())
            moving = BRepBuilderAPI_Transform(shape, own, True)
            solids.append(moving.Shape())
            keys = [(shape, None), *((face, face.TShape()) for face in faces)]
            tints += [
                (moving.ModifiedShape(each), lump.colours[key]) for each, key in keys if key in lump.colours
            ]
        else:  # the file has only its triangles, which AP214 cannot hold as they are
            mesh = mesh_product([lump])
            solids += faceted_solids(Facets(*weld_equal(*placed(matrix, mesh.vertices, mesh.faces))))
    return solids, tints


def _colour(red: int, green: int, blue: int, opacity: int = _OPAQUE) -> Quantity_ColorRGBA:
    return Quantity_ColorRGBA(
        Quantity_Color(red / 255, green / 255, blue / 255, Quantity_TOC_sRGB), opacity / 255
    )


def _transformation(matrix: Matrix) -> gp_Trsf:
    transformation = gp_Trsf()
    transformation.SetValues(*matrix[:3].ravel().tolist())
    if abs(transformation.ScaleFactor() - 1) < 1e-6:
        transformation.SetScaleFactor(1.0)  # a location may not scale, even by rounding
        transformation.SetTranslationPart(gp_Vec(*matrix[:3, 3].tolist()))
    return transformation


class _Names:
    """The kernel writes a stand-in for each name, since it neither escapes nor wraps all text correctly."""

    def __init__(self) -> None:
        self._names: list[str] = []

    def stand_in(self, name: str) -> str:
        self._names.append(name)
        return f"NAME_{len(self._names) - 1}"

    def given(self, label: TDF_Label, name: str) -> TDF_Label:
        TDataStd_Name.Set_s(label, TCollection_ExtendedString(self.stand_in(name)))
        return label

    def put_in(self, text: bytes) -> bytes:
        # The kernel names an occurrence in the second of its three text fields, and CATIA reads the first.
        text = re.sub(rb"(OCCURRENCE\s*\()\s*'\d*',\s*('NAME_\d+'),\s*''", rb"\1\2,\2,\2", text)
        return re.sub(rb"'NAME_(\d+)'", lambda found: quoted(self._names[int(found[1])]).encode(), text)
