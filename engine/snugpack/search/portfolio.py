"""The packing methods, each with its strategies in the order in which they are offered a turn."""

import math
from typing import NamedTuple

from snugpack.search.strategies.goals import PursueGoals
from snugpack.search.strategies.insert import Insert
from snugpack.search.strategies.join_faces import JoinBoxes, JoinFaces
from snugpack.search.strategies.load_blocks import LoadBlocks
from snugpack.search.strategies.place_shapes import PlaceShapes
from snugpack.search.strategies.repeat_patterns import RepeatPatterns
from snugpack.search.strategies.restart import Restart
from snugpack.search.strategies.routes import LayRoutes
from snugpack.search.strategies.shrink import Stride
from snugpack.search.strategies.strategy import Strategy
from snugpack.search.strategies.tables import Tables


class Portfolio(NamedTuple):
    strategies: tuple[type[Strategy], ...]
    perturbs: bool  # whether its separator moves parts elsewhere
    patience: float = math.inf  # attempts in a row without a gain, after which the search ends


_PLACERS = RepeatPatterns, JoinFaces, JoinBoxes, LoadBlocks, PlaceShapes, Insert, LayRoutes
PORTFOLIOS = {
    "spgd": Portfolio((*_PLACERS, PursueGoals, Tables, Restart), perturbs=True),
    "gd": Portfolio((Insert, LayRoutes, Stride), perturbs=False, patience=6),
}
PLACING = Portfolio(_PLACERS, perturbs=True, patience=40)  # for a short search that only has to get parts in
