"""Writes the sample parts and jobs. From the checkout's root: python -m meshes.make_samples"""

from pathlib import Path

import trimesh

from meshes.recipes.data_logger import data_logger
from meshes.recipes.jobs import make_jobs
from meshes.recipes.parts import RECIPES, make_part
from snugpack import Settings
from snugpack.files.atomic import write_atomically
from snugpack.files.project_writer import project_content
from snugpack.files.writers.readable_json import json_bytes


def write_samples(folder: Path) -> None:
    parts = folder / "parts"
    parts.mkdir(exist_ok=True)
    for name in RECIPES:
        mesh = make_part(name)
        surface = trimesh.Trimesh(mesh.vertices, mesh.faces, process=False)
        write_atomically(parts / f"{name}.stl", trimesh.exchange.stl.export_stl(surface))
    for name, job in make_jobs(parts).items():
        content = project_content(job, Settings(), None, (), folder)
        del content["settings"]  # so that the samples follow the defaults
        write_atomically(folder / f"{name}.snugpack", json_bytes(content))
    write_atomically(folder / "data-logger.step", data_logger())


if __name__ == "__main__":
    write_samples(Path(__file__).parent)
