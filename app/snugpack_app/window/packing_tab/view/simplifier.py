"""Simplifying meshes for drawing, in a process of its own, since VTK holds Python's lock meanwhile."""

import pickle
import subprocess
import sys
from contextlib import suppress
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData
from vtkmodules.vtkCommonExecutionModel import vtkPolyDataAlgorithm
from vtkmodules.vtkFiltersCore import vtkQuadricClustering, vtkQuadricDecimation

Triangles = tuple[Any, Any]  # vertices and faces
_MOST_HERE = 3_000  # triangles; so few take less time than a frame
_MOST_TO_DECIMATE = 60_000  # past this, a quick clustering goes first
_CLUSTER_CELLS = 96


class Simplifier:
    """For one thread at a time. Its process starts when it is needed."""

    def __init__(self) -> None:
        self._worker: subprocess.Popen[bytes] | None = None

    def __call__(self, mesh: Triangles, most: int) -> Triangles:
        if len(mesh[1]) > _MOST_HERE:
            try:
                worker = self._worker = self._worker or _start()
                assert worker.stdin is not None
                assert worker.stdout is not None
                pickle.dump((mesh, most), worker.stdin)
                worker.stdin.flush()
                return pickle.load(worker.stdout)
            except (OSError, EOFError, pickle.UnpicklingError):
                self.rest()
        return simplified(mesh, most)

    def rest(self) -> None:
        worker, self._worker = self._worker, None
        if worker:
            with suppress(OSError), worker:  # closes its pipes, and waits for it
                worker.kill()


def simplified(mesh: Triangles, most: int) -> Triangles:
    surface, points, cells = vtkPolyData(), vtkPoints(), vtkCellArray()
    points.SetData(numpy_to_vtk(mesh[0], deep=True))
    cells.SetData(3, numpy_to_vtk(mesh[1].astype(np.int64).ravel(), deep=True))
    surface.SetPoints(points)
    surface.SetPolys(cells)
    if len(mesh[1]) > max(_MOST_TO_DECIMATE, 2 * most):
        clustering = vtkQuadricClustering()
        clustering.SetNumberOfDivisions(*[_CLUSTER_CELLS] * 3)
        clustering.AutoAdjustNumberOfDivisionsOff()
        surface = _unless_emptied(clustering, surface)
    decimation = vtkQuadricDecimation()
    decimation.SetTargetReduction(max(1 - most / surface.GetNumberOfCells(), 0.0))
    decimation.VolumePreservationOn()
    surface = _unless_emptied(decimation, surface)
    vertices, faces = surface.GetPoints().GetData(), surface.GetPolys().GetConnectivityArray()
    return np.array(vtk_to_numpy(vertices)), np.array(vtk_to_numpy(faces)).reshape(-1, 3)


def _unless_emptied(step: vtkPolyDataAlgorithm, surface: vtkPolyData) -> vtkPolyData:
    step.SetInputData(surface)
    step.Update()
    return step.GetOutput() if step.GetOutput().GetNumberOfCells() else surface


def _start() -> subprocess.Popen[bytes]:
    from snugpack.frontend import start_module  # here, so that the process itself does not load the library

    return start_module(__name__, talks=True)


if __name__ == "__main__":
    with suppress(EOFError):
        while True:
            pickle.dump(simplified(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
            sys.stdout.buffer.flush()
