"""The numbered entries of a STEP file, which refer to each other. An entry is parsed only when asked for."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any

from snugpack.errors import InputError
from snugpack.files import limits
from snugpack.files.step_text.strings import STRING

# The arguments of an entry by its kind; a complex entry has several kinds. An argument is a `Ref`, a list, a
# typed value in the form of an entry, or any other token as it is written.
Entry = dict[str, list[Any]]

_COMMENT = r"/\*.*?\*/"
_PASSED_OVER = f"{STRING}|{_COMMENT}"
_DATA = re.compile(rf"{_PASSED_OVER}|(\bDATA\b[^;]*;)", re.DOTALL | re.IGNORECASE)
_ENTRY = re.compile(rf"{_COMMENT}|#(\d+)\s*=\s*((?:[^;'/]++|{_PASSED_OVER}|/)*+);", re.DOTALL)
_REFERENCE = re.compile(rf"{_PASSED_OVER}|#(\d+)", re.DOTALL)
_TOKEN = re.compile(rf"{_PASSED_OVER}|[()]|[^\s(),'/]+", re.DOTALL)
_KIND = re.compile(r"[A-Za-z_]\w*(?=\s*\()")
# Entries that say something of a thing, and neither keep it alive nor make it shared.
_REMARK = re.compile(r"\w*(STYLED_ITEM|LAYER_ASSIGNMENT|INVISIBILITY|SPECIFIC_USAGE|PRODUCT_CATEGORY)\b")
_COLLECTION = re.compile(r"\w*(PRESENTATION_REPRESENTATION|DRAUGHTING_MODEL)\b")


class Ref(int):
    """An argument that refers to the entry of this number."""


class Exchange:
    def __init__(self, text: bytes) -> None:
        whole = text.decode("latin-1")  # so that every byte is written back as it was
        start = next((found.end() for found in _DATA.finditer(whole) if found[1]), 0)
        self._header, self._last = whole[:start], 0
        self._texts: dict[int, str] = {}
        self._users: defaultdict[int, set[int]] = defaultdict(set)
        for number, entry in _ENTRY.findall(whole, start):
            if number:
                self._put(int(number), entry)

    def __bytes__(self) -> bytes:
        entries = "".join(f"#{number}={text};\n" for number, text in self._texts.items())
        return f"{self._header}\n{entries}ENDSEC;\nEND-ISO-10303-21;\n".encode("latin-1")

    def __getitem__(self, number: int) -> Entry:
        """Empty if there is none. A change to it counts once it is stored again."""
        return _parsed(self._texts.get(number, ""))

    def __setitem__(self, number: int, entry: Entry) -> None:
        kinds = "".join(f"{kind}{_written(arguments)}" for kind, arguments in entry.items())
        self._put(number, kinds if len(entry) == 1 else f"({kinds})")

    def arguments(self, number: int) -> list[Any]:
        return [argument for own in self[number].values() for argument in own]

    def kinds(self, number: int) -> list[str]:
        text = self._texts.get(number, "")
        return [simple[0].upper()] if (simple := _KIND.match(text)) else list(self[number])

    def is_a(self, number: int, kind: str) -> bool:
        """`kind` is a regular expression."""
        return any(re.fullmatch(kind, own) for own in self.kinds(number))

    def all_of(self, kind: str) -> list[Ref]:
        mentions = re.compile(kind, re.IGNORECASE).search
        return [
            Ref(number) for number, text in self._texts.items() if mentions(text) and self.is_a(number, kind)
        ]

    def users(self, number: int, kind: str = ".*") -> list[Ref]:
        return [Ref(user) for user in sorted(self._users[number]) if self.is_a(user, kind)]

    def references(self, number: int) -> list[int]:
        return [int(each) for each in _REFERENCE.findall(self._texts.get(number, "")) if each]

    def add(self, kind: str, *arguments: Any) -> Ref:
        return self.add_entry({kind: list(arguments)})

    def add_entry(self, entry: Entry) -> Ref:
        self[number := Ref(self._last + 1)] = entry
        return number

    def redirect(self, number: int, targets: Mapping[int, int]) -> None:
        """Have an entry refer to these new entries in place of the old."""
        self._put(number, _renumbered(self._texts[number], lambda old: targets.get(old, old)))

    def closure(self, numbers: Iterable[int]) -> set[int]:
        """These entries, and all that they are made of."""
        found, waiting = set(), list(numbers)
        while waiting:
            if (number := waiting.pop()) not in found and number in self._texts:
                found.add(number)
                waiting += self.references(number)
        return found

    def shared(self, numbers: Collection[int], owners: Collection[int] = ()) -> set[int]:
        """Those of a closure that anything but its owners is made of too."""
        return self.closure(
            number
            for number in numbers
            for user in self._users[number]
            if user not in numbers and user not in owners and not _REMARK.match(self._texts[user])
        )

    def copy(self, numbers: Iterable[int]) -> dict[int, int]:
        """The copies by their originals. They refer to each other, and get the same styles and layers."""
        copies: dict[int, int] = {}
        waiting = sorted(numbers, reverse=True)
        while waiting:
            if (number := waiting.pop()) not in copies:
                copies[number] = self._last + len(copies) + 1
                waiting += self.users(number, r"\w*STYLED_ITEM")
        users = {user for number in copies for user in self._users[number] if user not in copies}
        for old, new in copies.items():
            self._put(new, _renumbered(self._texts[old], lambda each: copies.get(each, each)))
        for user in users:
            if _REMARK.match(self._texts[user]) or _COLLECTION.match(self._texts[user]):
                entry = self[user]
                for members in _lists_in(entry):
                    members += [Ref(copies[each]) for each in members if each in copies]
                self[user] = entry
        return copies

    def delete(self, numbers: Iterable[int]) -> None:
        """An entry that lists them with others loses them, and any other that refers to them goes too."""
        gone = set(numbers)
        while gone:
            users = {user for number in gone for user in self._users[number]} - gone
            for number in gone & self._texts.keys():
                self._put(number, "")
                del self._texts[number]
            orphans = set()
            for user in users:
                entry = self[user]
                for members in _lists_in(entry):
                    members[:] = [each for each in members if each not in gone] or members
                self[user] = entry
                if not gone.isdisjoint(self.references(user)):
                    orphans.add(user)
            gone = orphans

    def graft(self, other: "Exchange") -> int:
        """Take in all entries of another file. Returns what is added to their numbers."""
        offset = self._last
        for number, text in other._texts.items():
            self._put(number + offset, _renumbered(text, lambda old: old + offset))
        return offset

    def _put(self, number: int, text: str) -> None:
        for old in self.references(number):
            self._users[old].discard(number)
        self._texts[number] = text
        for new in (references := self.references(number)):
            self._users[new].add(number)
        self._last = max(self._last, number, *references)  # a missing entry's number is not given out


def real(value: float) -> str:
    """With the point that the format demands."""
    digits, mark, exponent = repr(float(value) + 0.0).upper().partition("E")
    return f"{digits}{'' if '.' in digits else '.'}{mark}{exponent}"


def _lists_in(entry: Entry) -> Iterator[list[Any]]:
    """The arguments that are lists of references."""
    for argument in (argument for own in entry.values() for argument in own):
        if isinstance(argument, list) and all(isinstance(each, Ref) for each in argument):
            yield argument


def _renumbered(text: str, new_number: Callable[[int], int]) -> str:
    return _REFERENCE.sub(lambda found: f"#{new_number(int(found[1]))}" if found[1] else found[0], text)


def _parsed(text: str) -> Entry:
    lists: list[list[Any]] = [[]]
    previous = ""
    for token in _TOKEN.findall(text):
        if token == "(":
            limits.require_within(len(lists), limits.NESTING, "levels of brackets in an entry")
            opened: list[Any] = []
            if previous[:1].isalpha():
                lists[-1][-1] = {previous.upper(): opened}
            else:
                lists[-1].append(opened)
            lists.append(opened)
        elif token == ")":
            if len(lists) == 1:
                raise InputError(f"it is damaged: an entry closes a bracket too many: {text:.60}")
            lists.pop()
        elif token.startswith("/*"):
            continue
        else:
            lists[-1].append(Ref(token[1:]) if token[0] == "#" and token[1:].isdecimal() else token)
        previous = token
    kinds = lists[0][0] if lists[0] and isinstance(lists[0][0], list) else lists[0]
    return {kind: own for each in kinds if isinstance(each, dict) for kind, own in each.items()}


def _written(value: Any) -> str:
    if isinstance(value, Ref):
        return f"#{int(value)}"
    if isinstance(value, dict):
        return "".join(f"{kind}{_written(arguments)}" for kind, arguments in value.items())
    if isinstance(value, list):
        # Some readers cannot take a line of thousands of signs.
        return "(" + (",\n" if len(value) > 20 else ",").join(map(_written, value)) + ")"
    return str(value)
