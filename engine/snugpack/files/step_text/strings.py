"""The strings of a STEP file, which spell all but ASCII by numbers."""

import re

STRING = r"(?:'[^']*+')++"

# What exporters and the kernel call a thing that the user has not named.
_MADE_UP = re.compile(r"|NAUO\d*|=>.*|SOLID|COMPOUND|SHELL|NONE|Open CASCADE STEP translator.*")
_ESCAPE = re.compile(
    r"\\X2\\((?:[0-9A-F]{4})*)\\X0\\|\\X4\\((?:[0-9A-F]{8})*)\\X0\\|\\X\\([0-9A-F]{2})|\\S\\(.)|\\P[A-I]\\|\\(\\)",
    re.IGNORECASE,
)


def quoted(text: str) -> str:
    """Signs that confuse some readers are spelt by their numbers too."""
    escaped = re.sub(r"(?:[^ -~]|\\|'(?= *[,)]))+", _by_numbers, text).replace("'", "''")
    return f"'{escaped}'"


def in_ascii(text: str) -> str:
    """A whole file, in which a program has written names in letters of its own."""
    return re.sub(r"[^\x00-\x7f]+", _by_numbers, text)


def unquoted(token: object) -> str:
    """Empty for a value that is no string."""

    def letters(escape: re.Match[str]) -> str:
        wide, wider, narrow, upper_half, backslash = escape.groups("")
        encoding = "utf-16-be" if wide else "utf-32-be" if wider else "latin-1"
        spelt = bytes.fromhex(wide or wider or narrow).decode(encoding, errors="replace")
        return chr(ord(upper_half) + 128) if upper_half else spelt or backslash

    if not isinstance(token, str) or not token.startswith("'"):
        return ""
    return _ESCAPE.sub(letters, token[1:-1].replace("\n", "").replace("''", "'"))


def given_name(*names: str) -> str:
    """The first that a person has chosen, or else an empty text."""
    return next((name for each in names if not _MADE_UP.fullmatch(name := " ".join(each.split()))), "")


def occurrence_name(identifier: object, name: object, description: object) -> str:
    """From the three text fields, which each CAD program fills in its own way. A number only counts."""
    return given_name(
        *(text for each in (description, name, identifier) if not (text := unquoted(each)).strip().isdigit())
    )


def _by_numbers(run: re.Match[str]) -> str:
    kind, encoding = (2, "utf-16-be") if max(run[0]) <= "\uffff" else (4, "utf-32-be")
    return f"\\X{kind}\\{run[0].encode(encoding).hex().upper()}\\X0\\"
