"""Reading files side by side, from the cache, and giving up."""

import threading
from pathlib import Path

import psutil
import pytest

from snugpack import InputError, read_part, read_parts_list
from snugpack.files import content, limits
from snugpack.files.cad import process
from snugpack.files.loading import Cancelled, Loading, current_loading, read_together
from snugpack.geometry.mesh import Mesh
from snugpack.runtime.child_process import start_module
from tests.cad.texts import BALL, product
from tests.files.mesh_samples import BRICK, obj, saved


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr("snugpack.disk_cache.cache_folder", lambda: tmp_path / "cache")
    monkeypatch.setattr(content, "_WORTH_CACHING", 0)
    return tmp_path / "cache" / "files"


def test_a_list_keeps_its_order_and_reports_each_file(tmp_path):
    for size in range(1, 6):
        saved(tmp_path, f"{size}.obj", obj(Mesh.box(10**size, 1, 1)))
    heard = []
    with Loading(lambda *news: heard.append((*news, threading.get_ident()))):
        items = read_parts_list(saved(tmp_path, "a.csv", "".join(f"{size}.obj,1\n" for size in "231542")))
    assert [item.part.name for item in items] == list("231542")
    assert [news[1:] for news in heard] == [(done, 5, threading.get_ident()) for done in range(5)]
    assert heard[0][0] == "5.obj"


def test_a_refusal_does_not_wait_for_the_other_files(monkeypatch):
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    started, ended = threading.Event(), threading.Event()

    def endless():
        started.set()
        while not current_loading().cancelled:
            ended.wait(0.01)
        ended.set()

    def bad():
        started.wait(30)
        raise InputError("bad")

    with pytest.raises(InputError, match="bad"):
        read_together([(Path("a"), endless), (Path("b"), bad)])
    assert ended.wait(30)


@pytest.mark.parametrize("ending", ["cancel", "time"])
def test_a_kernel_that_does_not_answer_is_ended(tmp_path, monkeypatch, ending):
    worker, loading = start_module("snugpack.files.cad.worker", talks=True), Loading()
    psutil.Process(worker.pid).suspend()

    def hand_over():
        if ending == "cancel":
            loading.cancel()
        return worker

    monkeypatch.setattr(process, "_idle_worker", hand_over)
    monkeypatch.setattr(limits, "STEP_SECONDS", 600 if ending == "cancel" else 0)
    outcome = (
        pytest.raises(Cancelled)
        if ending == "cancel"
        else pytest.raises(InputError, match=r"a.step: .*limit")
    )
    with outcome, loading:
        read_part(saved(tmp_path, "a.step", product(BALL)))
    assert worker.wait(30) != 0


def test_the_cache_goes_by_content_and_survives_damage(tmp_path, monkeypatch, cache):
    reads, read_model = [], content.read_model
    monkeypatch.setattr(content, "read_model", lambda *file: reads.append(file[0].name) or read_model(*file))
    first = read_part(saved(tmp_path, "a.obj", obj(BRICK)))
    copy = read_part(saved(tmp_path, "b.obj", obj(BRICK)), unit="cm")
    assert (copy.name, copy.mesh.volume) == ("b", pytest.approx(1000 * first.mesh.volume))
    (entry,) = cache.iterdir()
    entry.write_bytes(entry.read_bytes().replace(b"\0\0\x24\x40", b"\0\0\x25\x40"))  # 10.0 becomes 10.5
    assert read_part(tmp_path / "b.obj").mesh.digest == first.mesh.digest
    assert read_part(saved(tmp_path, "a.obj", obj(Mesh.box(1, 2, 3)))).mesh.volume == pytest.approx(6)
    assert reads == ["a.obj", "b.obj", "a.obj"]
