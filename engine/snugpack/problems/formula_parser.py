"""Read a typed formula into a list of whitelisted operations. The text never reaches Python's compiler."""

import re
from typing import NamedTuple, NoReturn

import numpy as np

from snugpack.errors import InputError
from snugpack.problems.operations import CONSTANTS, FUNCTIONS, NEGATE, OPERATORS, VARIABLES, Operation

# In postfix order: a number, a variable's index, or an operation on the latest results.
Program = list[np.float64 | int | Operation]
_LONGEST, _DEEPEST = 50_000, 100
_TOKEN = re.compile(
    r"(?P<number>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+−]?[0-9]+)?)|[A-Za-z_][A-Za-z_0-9]*|\*\*|[<>=]=|\S"
)
_SPELLINGS = {"**": "^", "−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/"}
_NUMBERED = re.compile(r"x_?([1-9][0-9]{0,3})")
_RELATIONS = {"<=": 1, "≤": 1, "<": 1, ">=": -1, "≥": -1, ">": -1, "=": 0, "==": 0}
_SUPERSCRIPTS = {"²": 2, "³": 3, "⁴": 4}


class FormulaError(InputError):
    """A mistake in a formula, from character `start` up to `end`."""

    def __init__(self, subject: str, cause: str, text: str, start: int, end: int) -> None:
        self.subject = subject  # "Formula" or "Constraint"
        self.cause, self.start, self.end = f"{subject}, character {start + 1}: {cause}", start, end
        excerpt = f"{text[:start][-30:]}>>{text[start:end]}<<{text[end:][:20]}"
        super().__init__(f"{self.cause} Here: {' '.join(excerpt.split())}")


class _Token(NamedTuple):
    text: str  # empty at the end of the formula
    start: int
    end: int
    is_number: bool = False


class Constraint(NamedTuple):
    excess: Program  # must be at most 0, or exactly 0
    is_equality: bool


def parse_formula(text: str, ranges: int | None = None) -> Program:
    """`ranges` is the number of variables that have bounds; None if one range serves for all."""
    return _Parser("Formula", text, ranges).whole()


def parse_constraints(text: str, ranges: int | None = None) -> list[Constraint]:
    """Comparisons such as "x + y <= 1" or "0 <= x*y <= 2", with semicolons between them."""
    return _Parser("Constraint", text, ranges).constraints()


class _Parser:
    def __init__(self, subject: str, text: str, ranges: int | None) -> None:
        if len(text) > _LONGEST:
            raise InputError(f"The {subject.lower()} has {len(text):,} characters; the most is {_LONGEST:,}.")
        self.subject, self.text, self.ranges = subject, text, ranges
        self.program: Program = []
        self.depth = 0
        tokens = [
            _Token(_SPELLINGS.get(match[0], match[0].lower()), *match.span(), bool(match["number"]))
            for match in _TOKEN.finditer(text)
        ]
        self.ahead = [_Token("", len(text), len(text)), *reversed(tokens)]

    def whole(self) -> Program:
        self.sum()
        self.expect("")
        return self.program

    def constraints(self) -> list[Constraint]:
        found: list[Constraint] = []
        while self.take("") is None:
            left, count = self.side(), len(found)
            while relation := self.take(*_RELATIONS):
                right, sense = self.side(), _RELATIONS[relation]
                sides = [*left, *right] if sense >= 0 else [*right, *left]
                found.append(Constraint([*sides, OPERATORS["-"]], is_equality=sense == 0))
                left = right
            if len(found) == count and self.ahead[-1].text in ("", ";"):
                self.fail(self.ahead[-1], "a comparison is missing, as in x + y <= 1.")
            if not self.take(";"):
                self.expect("")
                break
        return found

    def side(self) -> Program:
        self.program = []
        self.sum()
        return self.program

    def fail(self, token: _Token, cause: str) -> NoReturn:
        raise FormulaError(self.subject, cause, self.text, token.start, token.end)

    def take(self, *choices: str) -> str | None:
        return self.ahead.pop().text if self.ahead[-1].text in choices else None

    def expect(self, wanted: str) -> None:
        token = self.ahead[-1]
        if self.take(wanted) is not None:
            return
        if token.is_number or token.text == "(" or token.text.isidentifier():
            self.fail(token, "an operator is missing here. Write a product as 2*x.")
        if token.text == ",":
            self.fail(token, "a comma does not belong here. Write decimals with a point, as 0.5.")
        if wanted and token.text in ("", ")"):
            self.fail(
                token, "a closing bracket is missing." if wanted == ")" else "a second argument is missing."
            )
        self.fail(token, f"{token.text!r} does not belong here.")

    def sum(self) -> None:
        self.product()
        while operator := self.take("+", "-"):
            self.product()
            self.program.append(OPERATORS[operator])

    def product(self) -> None:
        self.signed()
        while operator := self.take("*", "/"):
            self.signed()
            self.program.append(OPERATORS[operator])

    def signed(self) -> None:
        self.depth += 1
        if self.depth > _DEEPEST:
            self.fail(self.ahead[-1], "it is nested too deeply.")
        if sign := self.take("+", "-"):
            self.signed()
            if sign == "-":
                self.program.append(NEGATE)
        else:
            self.power()
        self.depth -= 1

    def power(self) -> None:
        self.operand()
        if superscript := self.take(*_SUPERSCRIPTS):
            self.program += [np.float64(_SUPERSCRIPTS[superscript]), OPERATORS["^"]]
        elif self.take("^"):
            self.signed()
            self.program.append(OPERATORS["^"])

    def operand(self) -> None:
        token = self.ahead.pop()
        if token.is_number:
            number = np.float64(token.text.replace("−", "-"))
            if not np.isfinite(number):
                self.fail(token, "this number is too large.")
            self.program.append(number)
        elif token.text in VARIABLES or _NUMBERED.fullmatch(token.text):
            index = (
                VARIABLES.index(token.text) if token.text in VARIABLES else int(token.text.lstrip("x_")) - 1
            )
            if self.ranges and index >= self.ranges:
                self.fail(token, f"{token.text!r} is unknown, as the bounds hold {self.ranges} ranges.")
            self.program.append(index)
        elif token.text in CONSTANTS:
            self.program.append(np.float64(CONSTANTS[token.text]))
        elif token.text in FUNCTIONS:
            self.call(token)
        elif token.text == "(":
            self.sum()
            self.expect(")")
        elif token.text.isidentifier():
            self.fail(
                token,
                f"{token.text!r} is unknown. Use x, y, z, x1, x2..., pi, e and {', '.join(FUNCTIONS)}.",
            )
        else:
            self.fail(token, "a number, a variable or a function is expected here.")

    def call(self, name: _Token) -> None:
        if not self.take("("):
            self.fail(name, f"{name.text} needs brackets, as in {name.text}(x).")
        self.sum()
        for _ in range(FUNCTIONS[name.text].arity - 1):
            self.expect(",")
            self.sum()
        self.expect(")")
        self.program.append(FUNCTIONS[name.text])
