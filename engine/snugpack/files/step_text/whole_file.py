"""One text for an assembly that is compressed, or whose parts lie in files beside it, as CATIA saves them."""

import gzip
import io
import re
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import IO, NamedTuple

from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.paths import find_file
from snugpack.files.step_text import products
from snugpack.files.step_text.bodies import BODY
from snugpack.files.step_text.exchange import Exchange
from snugpack.files.step_text.strings import unquoted
from snugpack.files.text import decoded, naming, narrowed

STEP_SUFFIXES = (".step", ".stp", ".stpz")

_MAY_BE_LINKED = re.compile(rb"DOCUMENT_FILE|PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS")
_AS_ONE_FILE = "Export the assembly as one STEP file."


class WholeFile(NamedTuple):
    data: bytes
    linked: tuple[Path, ...] = ()


def whole_file(path: Path, data: bytes) -> WholeFile:
    data = _unpacked(data)
    if not _MAY_BE_LINKED.search(text := narrowed(data)):
        return WholeFile(data)
    exchange, size = Exchange(text), len(text)
    roots: dict[Path, int] = {}
    try:
        waiting = [(*link, path.parent) for link in _links(exchange)]
        while waiting:
            stubs, name, folder = waiting.pop(0)
            if (file := _locate(name, folder, path.parent)) not in roots:
                with naming(file.name):
                    text = narrowed(_unpacked(limits.read_bytes(file, limits.STEP_BYTES)))
                    limits.require_within(
                        size := size + len(text), limits.STEP_BYTES, "bytes, with its parts"
                    )
                    other = Exchange(text)
                    if b"END-ISO-10303-21" not in text.upper() or len(tops := products.roots_of(other)) != 1:
                        raise InputError("it is cut short, or does not hold one product.")
                offset = exchange.graft(other)
                roots[file] = tops[0] + offset
                waiting += [
                    ([stub + offset for stub in own], each, file.parent) for own, each in _links(other)
                ]
            for stub in stubs:
                for occurrence in products.occurrences_of(exchange, stub):
                    products.set_child(exchange, occurrence, roots[file])
                products.remove_if_unused(exchange, stub)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, StopIteration):
        raise InputError(
            f"its parts are in other files, in a way that cannot be followed. {_AS_ONE_FILE}"
        ) from None
    return WholeFile(bytes(exchange), tuple(roots)) if roots else WholeFile(data)


def _links(exchange: Exchange) -> list[tuple[list[int], str]]:
    """The definitions that stand for another STEP file, with that file's name."""
    links = []
    for document in exchange.all_of("DOCUMENT(_FILE)?"):
        assignments = exchange.users(document, r"\w*EXTERNAL_IDENTIFICATION_ASSIGNMENT")
        words = [word for each in (*assignments, document) for word in exchange.arguments(each)[:2]]
        names = (unquoted(decoded(word.encode("latin-1"))) for word in words if isinstance(word, str))
        if (name := next((each for each in names if each.lower().endswith(STEP_SUFFIXES)), None)) is None:
            continue
        references = exchange.users(document, r"\w*DOCUMENT_REFERENCE")
        owners = [
            *exchange.users(document),
            *(item for each in references for item in exchange.references(each)),
        ]
        if not (definitions := [each for each in owners if exchange.is_a(each, products.DEFINITION)]):
            raise InputError(f"its parts are in other files, such as {name!r}. {_AS_ONE_FILE}")
        if stubs := [each for each in definitions if _is_empty(exchange, each)]:
            links.append((stubs, name))
    return links


def _is_empty(exchange: Exchange, definition: int) -> bool:
    items = (
        item
        for each in products.representations_of(exchange, definition)
        for item in exchange.references(each)
    )
    return not products.occurrences_in(exchange, definition) and not any(
        exchange.is_a(item, BODY) for item in items
    )


def _locate(name: str, folder: Path, top: Path) -> Path:
    """Nothing outside the top file's folder is looked at. A path that leads there counts by its last name."""
    written = PureWindowsPath(name)
    is_local = not written.anchor and ".." not in written.parts and ":" not in name
    for reference in [name] * is_local + [written.name]:
        if (file := find_file(folder, reference)) and file.resolve().is_relative_to(top.resolve()):
            return file
    raise InputError(f"its parts are in other files, and {name!r} is not in its folder.")


def _unpacked(data: bytes) -> bytes:
    """What is neither gzip nor a ZIP archive with a STEP file in it stays as it is."""
    try:
        if data.startswith(b"\x1f\x8b"):
            return _bounded(gzip.GzipFile(fileobj=io.BytesIO(data)))  # type: ignore[arg-type]
        with suppress(zipfile.BadZipFile):
            archive = zipfile.ZipFile(io.BytesIO(data if data.startswith(b"PK") else b""))
            names = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
            names = [name for name in names if name.lower().endswith((*STEP_SUFFIXES, ".p21"))]
            if len(names) > 1:
                raise InputError(
                    f"it is an archive of {len(names)} STEP files. Unpack it, and open the assembly."
                )
            if names:
                return _bounded(archive.open(names[0]))
    except (OSError, EOFError, RuntimeError, zlib.error):
        raise InputError("it is compressed, and damaged or locked. Copy or export it again.") from None
    return data


def _bounded(stream: IO[bytes]) -> bytes:
    with stream:
        data = stream.read(limits.STEP_BYTES + 1)
    limits.require_within(len(data), limits.STEP_BYTES, "bytes once it is unpacked")
    return data
