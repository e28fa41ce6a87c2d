"""Low-rank factorization: the 3×k matrix X with the least ‖XXᵀ − A‖², started from the saddle X = 0."""

from typing import Any

import numpy as np

from snugpack.arrays import Floats
from snugpack.problems.problem import Problem, analytic

TARGET = np.array([[7, 2.1, 2.3], [1.9, 4, 1.65], [1.7, 2.35, 7]])


def low_rank(rank: int) -> Problem:
    def function(points: Floats) -> Any:
        factor = points.reshape(*points.shape[:-1], 3, rank)
        return ((factor @ factor.swapaxes(-1, -2) - TARGET) ** 2).sum(axis=(-1, -2))

    def gradient(point: Floats) -> Floats:
        factor = point.reshape(3, rank)
        return ((4 * factor @ factor.T - 2 * (TARGET + TARGET.T)) @ factor).ravel()

    eigenvalues, eigenvectors = np.linalg.eigh((TARGET + TARGET.T) / 2)
    best = (eigenvectors * np.sqrt(eigenvalues))[:, -rank:].ravel()
    minimum = float(function(best))
    return analytic(f"low-rank-{rank}", function, -5, 5, minimum, [best], gradient, start=np.zeros(3 * rank))
