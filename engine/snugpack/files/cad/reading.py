"""A STEP file's placed products, each with its triangles."""

from OCP.Bnd import Bnd_Box
from OCP.BRepBndLib import BRepBndLib

from snugpack.files import limits
from snugpack.files.cad.document import Document, Lump, compound
from snugpack.files.cad.meshing import CHORD, mesh_product
from snugpack.files.cad.mirrors import without_mirrors
from snugpack.files.cad.records import MeshedFile, PlacedProduct

_COARSEST, _FINEST = (
    2.5e-4,
    2e-5,
)  # chords, over the diagonal: small products keep their volume, huge ones their size


def mesh_step(text: bytes) -> MeshedFile:
    text = without_mirrors(text)
    document = Document(text)
    leaves = document.leaves
    lumps = {leaf.product: leaf.lumps for leaf in leaves}
    diagonals = {key: _diagonal(each) for key, each in lumps.items()}
    # A resistor on a board needs no finer triangles than the board.
    chord = min(CHORD, _COARSEST * max(diagonals.values(), default=0.0))
    products = {key: mesh_product(lumps[key], max(chord, _FINEST * diagonals[key])) for key in lumps}
    placed, first_lump, triangles = [], 0, 0
    for leaf in leaves:
        product = products[leaf.product]
        triangles += len(product.faces)
        limits.require_within(triangles, limits.TRIANGLES, "triangles, copies included")
        placed.append(
            PlacedProduct(
                product, leaf.name, leaf.matrix, first_lump, leaf.hidden, leaf.component, leaf.trail
            )
        )
        first_lump += len(leaf.lumps)
    return MeshedFile(text, placed, document.has_damaged_entries)


def _diagonal(lumps: list[Lump]) -> float:
    box = Bnd_Box()
    BRepBndLib.Add_s(compound([lump.shape for lump in lumps]), box, False)
    return 0.0 if box.IsVoid() or box.IsOpen() else float(box.SquareExtent()) ** 0.5
