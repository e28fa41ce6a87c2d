"""The housing and the components of a small liquid-cooling unit."""

from manifold3d import CrossSection, Manifold

from meshes.recipes.shapes import (
    around,
    block,
    corner_holes,
    filleted,
    hose_barb,
    rod,
    rounded,
    turned,
    union,
)

# Where hoses and cables end, and the way in which they leave, in each part's own coordinates.
PUMP_INLET = (60, 0, 30), (1, 0, 0)
PUMP_OUTLET = (33, 14, 66), (0, 0, 1)
PUMP_LEAD = (-38, 0, 30), (-1, 0, 0)
TANK_INLET = (0, 44, 46), (0, 1, 0)
TANK_OUTLET = (44, 0, 12), (1, 0, 0)
FILTER_INLET = (0, 32, 52), (0, 1, 0)
FILTER_OUTLET = (0, -32, 52), (0, -1, 0)
RADIATOR_INLET = (41, -20, 34), (0, 0, 1)
RADIATOR_OUTLET = (41, 20, 34), (0, 0, 1)
BATTERY_TERMINAL = (24, 0, 64), (0, 0, 1)
CONTROLLER_SOCKET = (36, 0, 9), (1, 0, 0)
CONTROLLER_RELAY = (-18, -10, 17), (0, 0, 1)
SUPPLY_BULKHEAD = (0, 140, 40), (1, 0, 0)
RETURN_BULKHEAD = (0, 60, 40), (1, 0, 0)


def housing() -> Manifold:
    """The free space of an L-shaped case with a flat lid. The floor of its long arm ends in a shelf."""
    plan = CrossSection([[(0, 0), (260, 0), (260, 120), (165, 120), (165, 190), (0, 190)]])
    return rounded(filleted(plan, 10), 12).extrude(110) - block((80, 140, 21), (235, 60, -1))


def pump() -> Manifold:
    """A centrifugal pump with a ribbed motor, on a foot."""
    ribs = around(block((3, 2, 44), (21, 0, 6)), 12, start=15)
    motor = turned([(0, 0), (17, 0), (20, 3), (20, 54), (10, 54), (10, 64), (0, 64)]) + ribs
    volute = turned([(0, 62), (25, 62), (25, 76), (21, 81), (9, 83), (0, 83)])
    rotor = (motor + volute).rotate((0, 90, 0)).translate((-38, 0, 30))
    foot = block((56, 56, 4), (-8, 0, 0), radius=5) - corner_holes(5, 22, 22, 4).translate((-8, 0, 0))
    saddle = block((36, 20, 11), (-8, 0, 2))
    return union([rotor, foot, saddle, hose_barb((40, 0, 30), "x"), hose_barb((33, 14, 46), "z")])


def battery() -> Manifold:
    """A sealed lead-acid block, which must stay upright."""
    case = block((68, 44, 52), radius=3) + block((70, 46, 7), (0, 0, 50), radius=4)
    posts = (rod(11, 3, (x, 0, 56)) + rod(6, 8, (x, 0, 56)) for x in (-24, 24))
    return union([case, *posts]) - block((26, 30, 2), (0, 0, 56), radius=2)


def tank() -> Manifold:
    shell = [(0, 0), (24, 0), (27, 3), (27, 54), (23, 61), (10, 65), (10, 68), (12, 68), (12, 77), (0, 77)]
    grips = around(rod(3, 8, (12.4, 0, 70)), 8)
    return turned(shell) - grips + hose_barb((24, 0, 12), "x") + hose_barb((0, 24, 46), "y")


def filter_bowl() -> Manifold:
    bowl = turned([(0, 0), (11, 0), (16, 5), (16, 40), (18, 40), (18, 46), (0, 46)])
    barb = hose_barb((0, 12, 52), "y")
    return bowl + block((26, 28, 15), (0, 0, 45), radius=4) + around(barb, 2)


def controller() -> Manifold:
    """A circuit board with a socket, a relay, a chip and capacitors."""
    board = block((70, 48, 2), radius=3) - corner_holes(3.2, 31, 20, 2)
    socket = block((14, 26, 15), (29, 0, 1)) - block((12, 22, 10), (32, 0, 4))
    chips = [block((18, 14, 16), (-18, -10, 1)), block((14, 14, 3), (6, -8, 1))]
    capacitors = (rod(10, 17, (x, 13, 1)) for x in (-20, -7, 6))
    return union([board, socket, *chips, *capacitors])


def fan() -> Manifold:
    frame = block((60, 60, 20), radius=5) - rod(56, 22, (0, 0, -1)) - corner_holes(4.3, 25, 25, 20)
    blade = CrossSection.square((17, 2.4)).translate((9, -1.2)).extrude(13, 3, twist_degrees=32)
    struts = around(block((20, 3, 2), (19.5, 0, 0)), 4)
    return union([frame, struts, rod(22, 19), around(blade.translate((0, 0, 4)), 7)])


def radiator() -> Manifold:
    """Flat tubes between two header tanks, with a rail on each side whose bosses take a fan."""
    headers = union(block((16, 64, 22), (x, 0, 0), radius=3) for x in (-41, 41))
    tubes = union(block((70, 3.5, 18), (0, y, 2)) for y in range(-18, 19, 6))
    rails = union(block((70, 8, 20), (0, y, 1)) for y in (-26, 26))
    bosses = union(block((5, 5, 4), (x, y, 20)) for x in (-25, 25) for y in (-25, 25))
    return union([headers, tubes, rails, bosses, *(hose_barb((41, y, 14), "z") for y in (-20, 20))])
