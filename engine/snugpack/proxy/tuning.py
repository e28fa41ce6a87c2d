"""The tuning constants of preparing a part. After a change, raise the recipe's number in `prepared`."""

from typing import NamedTuple


class FieldTuning(NamedTuple):
    """The distance field."""

    usual_nodes: int = 200_000  # 400 kB, so that many parts stay in the processor's cache
    most_nodes: int = 2_000_000  # 4 MB; reached by thin-walled parts and enclosures
    padding: float = 2.3  # cells; not whole, so that a box's faces do not lie on nodes
    exact_band: float = 1.5  # cells from the surface, within which every triangle is measured
    least_groove: float = 0.5  # radians; a sharper inner corner is kept open
    most_groove_points: int = 50_000  # bounds the time for a fine mesh
    coarsest_lid_stride: int = 8  # cells between the first nodes at which the lids over holes are measured
    smooth_winding: float = 0.1  # a lesser change between two nodes is interpolated
    most_solid_angles: int = 50_000_000  # about 2 s; beyond that, libigl approximates the winding number


class ExposureTuning(NamedTuple):
    """Finding buried faces."""

    lift: float = 1e-6  # of the part's size: how far outside a face the material is sought
    first_look: int = 300  # points; if none of them is buried, no face is taken to be
    probes: int = 20_000  # further points, spread by area over the faces that seem buried


class SphereTuning(NamedTuple):
    """The spheres. Surface points are spaced in inverse proportion to their rank."""

    inner_share: float = 1 / 12  # of the spheres; they only push deep overlaps apart
    coarse_points: int = 112  # on the coarse level: seven blocks
    coarse_outline_blocks: int = 2  # likewise, against walls
    candidates_per_point: int = 6  # from which the surface points are chosen
    most_centres: int = 30_000  # likewise, for the inner spheres
    face_rank: float = 0.6  # low, since a flat face is mostly met by the other's corners
    edge_rank: float = 1.0  # of an edge that barely bends
    rank_per_edge_radian: float = 2.5  # a sharper edge pokes further between points
    gain_per_corner_radian: float = 2.5  # likewise, for a corner's angle defect
    blunt_bend: float = 2.0  # radians; sharper edges could cross unseen, so their spheres get a radius
    knife_radius: float = 1.0  # cells: that radius on the sharpest edge
    points_per_subsurface: int = 2  # surface points for each sphere just beneath them
    medial_spacing: float = 0.06  # of the part's diagonal, between spheres in the middle of thin walls
    bare: float = 0.3  # in those spacings: how far a place must be from any sphere to get one
    thickest_guarded: float = 1.7  # likewise, how thin the wall must be
    probes: int = 64  # points that stand for the part on the occupancy grid
    spheres_per_wall: float = 2.5  # on a square edge as long as the wall is thick
    most_growth: int = 4  # times the number asked for, for a thin-walled part
    most_for_thin_walls: int = 3000  # likewise, as a count


FIELD = FieldTuning()
EXPOSURE = ExposureTuning()
SPHERES = SphereTuning()
