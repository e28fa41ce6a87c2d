"""Handing an object to other processes, which then share the memory of its arrays."""

import mmap
import pickle
from pathlib import Path
from typing import Any, NamedTuple

_ALIGNMENT = 64  # bytes: a cache line


class Shared(NamedTuple):
    """Small enough to send. The arrays lie in the file, which must stay until all have loaded it."""

    pickled: bytes
    file: Path
    spans: list[slice]

    def load(self) -> Any:
        """A page that a process writes to becomes its own."""
        with self.file.open("rb") as stream:
            memory = memoryview(mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_COPY))
        return pickle.loads(self.pickled, buffers=[memory[span] for span in self.spans])


def share(value: object, file: Path) -> Shared:
    buffers: list[pickle.PickleBuffer] = []
    pickled, spans = pickle.dumps(value, protocol=5, buffer_callback=buffers.append), []
    with file.open("wb") as stream:
        for buffer in buffers:
            start = stream.tell()
            spans.append(slice(start, start + stream.write(buffer.raw())))
            stream.write(bytes(_ALIGNMENT - stream.tell() % _ALIGNMENT))
    return Shared(pickled, file, spans)
