"""A ZIP archive of XML parts, read as a stream and within the limits."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Callable
from urllib.parse import unquote
from xml.parsers import expat

from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.readers.model import cut_short

_CHUNK_BYTES = 1 << 20
_LONGEST_TAG = 1 << 24
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, OverflowError)

Attributes = dict[str, str]


class Package:
    def __init__(self, data: bytes) -> None:
        if not data.startswith(b"PK"):
            raise InputError("this is not a 3MF file: it is not a ZIP archive.")
        limits.require_within(data.count(b"PK\x01\x02"), limits.NODES, "files in its archive")
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(data))
        except (*_ZIP_FAULTS, ValueError):
            raise cut_short("its ZIP archive has no readable index") from None
        self.entries = {part_name(entry.filename): entry for entry in self._archive.infolist()}
        self._unpacked = 0
        self._most_unpacked = min(
            limits.UNPACKED_BYTES, max(limits.UNPACKED_REGARDLESS, limits.COMPRESSION * len(data))
        )

    def parse(
        self,
        name: str,
        start: Callable[[str, Attributes], None],
        text: Callable[[str], None] | None = None,
        *,
        namespaces: bool = True,
        on_prefix: Callable[[str | None, str], None] | None = None,
    ) -> None:
        """Call `start` for each element. A name in a namespace comes as "namespace name".

        `on_prefix` hears each prefix with its namespace, before the element that declares it.
        """
        entry = self._entry(name)
        parser = expat.ParserCreate(namespace_separator=" " if namespaces else None, intern=None)
        depth = 0

        def enter(tag: str, attributes: Attributes) -> None:
            nonlocal depth
            depth += 1
            if depth > limits.NESTING:
                limits.require_within(depth, limits.NESTING, "levels of nested XML elements")
            start(tag, attributes)

        def leave(tag: str) -> None:
            nonlocal depth
            depth -= 1

        parser.StartElementHandler, parser.EndElementHandler = enter, leave
        parser.CharacterDataHandler = text
        parser.StartNamespaceDeclHandler = on_prefix
        parser.StartDoctypeDeclHandler = _refuse_doctype
        try:
            with self._archive.open(entry) as stream:
                fed = 0
                while chunk := stream.read(_CHUNK_BYTES):
                    parser.Parse(chunk)
                    fed += len(chunk)
                    limits.require_within(fed - parser.CurrentByteIndex, _LONGEST_TAG, "bytes in one XML tag")
                parser.Parse(b"", True)
        except InputError:
            raise
        except (*_ZIP_FAULTS, expat.ExpatError) as error:
            raise InputError(f"its part {entry.filename} is damaged or cut short: {error!s:.80}.") from None
        except (LookupError, ValueError) as error:
            raise InputError(
                f"line {parser.CurrentLineNumber:,} of its part {entry.filename} has a missing or "
                f"malformed value ({error!s:.80})."
            ) from None

    def _entry(self, name: str) -> zipfile.ZipInfo:
        if (entry := self.entries.get(name)) is None:
            raise InputError(f"it refers to the part {name!r}, which is not in the archive.")
        if entry.flag_bits & 1:
            raise InputError("it is protected by a password.")
        # zipfile stops at the announced size, but only for these two methods does it unpack bit by bit.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("it is compressed by a method that 3MF does not allow.")
        self._unpacked += entry.file_size
        if self._unpacked > self._most_unpacked:
            raise InputError(
                f"it is too large when unpacked: {self._unpacked / 1e6:,.0f} MB, and the limit for an "
                f"archive of its size is {self._most_unpacked / 1e6:,.0f} MB."
            )
        return entry


def part_name(reference: str) -> str:
    """Part names ignore letter case, and may be percent-encoded."""
    return posixpath.normpath(unquote(reference).replace("\\", "/")).lstrip("/").casefold()


def _refuse_doctype(*_: object) -> None:
    raise InputError("its XML has a document type (DTD) with possible entities, which 3MF does not allow.")
