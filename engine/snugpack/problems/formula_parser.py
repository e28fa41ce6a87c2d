"""Read a typed formula into a list of whitelisted operations. The text never reaches Python's compiler."""

import re
from typing import NamedTuple, NoReturn

import numpy as np

from snugpack.errors import InputError
from snugpack.problems.operations import CONSTANTS, FUNCTIONS, NEGATE, OPERATORS, VARIABLES, Operation

# In postfix order: a number, a variable's name, or an operation on the latest results.
Program = list[np.float64 | str | Operation]
_LONGEST, _DEEPEST = 5000, 100
_TOKEN = re.compile(
    r"(?P<number>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+−]?[0-9]+)?)|[A-Za-z_][A-Za-z_0-9]*|\*\*|\S"
)
_SPELLINGS = {"**": "^", "−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/"}
_SUPERSCRIPTS = {"²": 2, "³": 3, "⁴": 4}


class FormulaError(InputError):
    """A mistake in a formula, from character `start` up to `end`."""

    def __init__(self, cause: str, text: str, start: int, end: int) -> None:
        self.cause, self.start, self.end = f"Formula, character {start + 1}: {cause}", start, end
        excerpt = f"{text[:start][-30:]}>>{text[start:end]}<<{text[end:][:20]}"
        super().__init__(f"{self.cause} Here: {' '.join(excerpt.split())}")


class _Token(NamedTuple):
    text: str  # empty at the end of the formula
    start: int
    end: int
    is_number: bool = False


def parse_formula(text: str) -> Program:
    if len(text) > _LONGEST:
        raise InputError(f"The formula has {len(text):,} characters; the most is {_LONGEST:,}.")
    return _Parser(text).whole()


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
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

    def fail(self, token: _Token, cause: str) -> NoReturn:
        raise FormulaError(cause, self.text, token.start, token.end)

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
        elif token.text in VARIABLES:
            self.program.append(token.text)
        elif token.text in CONSTANTS:
            self.program.append(np.float64(CONSTANTS[token.text]))
        elif token.text in FUNCTIONS:
            self.call(token)
        elif token.text == "(":
            self.sum()
            self.expect(")")
        elif token.text.isidentifier():
            self.fail(token, f"{token.text!r} is unknown. Use x, y, pi, e and {', '.join(FUNCTIONS)}.")
        else:
            self.fail(token, "a number, x, y or a function is expected here.")

    def call(self, name: _Token) -> None:
        if not self.take("("):
            self.fail(name, f"{name.text} needs brackets, as in {name.text}(x).")
        self.sum()
        for _ in range(FUNCTIONS[name.text].arity - 1):
            self.expect(",")
            self.sum()
        self.expect(")")
        self.program.append(FUNCTIONS[name.text])
