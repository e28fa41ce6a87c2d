"""The interface of a method: a frozen dataclass of its parameters, with one function that searches."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Literal, Self

from snugpack.arrays import Floats
from snugpack.errors import InputError, require_choice, require_integer, require_number
from snugpack.optimizers.search import Reason, Search
from snugpack.problems.problem import Problem

MOST_STEPS = 10**9


@dataclass(frozen=True)
class Parameter:
    """A default of None means that the method chooses the value from the problem."""

    default: Any
    help: str
    kind: type  # int, float or str
    lowest: int = 0
    highest: float | None = None
    positive: bool = False
    choices: tuple[str, ...] = ()

    def check(self, name: str, value: Any) -> None:
        if value is None and self.default is None:
            return
        if self.choices:
            require_choice(name, value, self.choices)
        elif self.kind is int:
            require_integer(name, value, self.lowest, int(self.highest or MOST_STEPS))
        else:
            require_number(name, value, positive=self.positive)
            if self.highest is not None and value > self.highest:
                raise InputError(f"{name} must be at most {self.highest:g}, not {value}.")


def _described(parameter: Parameter) -> Any:
    return field(default=parameter.default, metadata={"parameter": parameter})


def count(default: int | None, help: str, lowest: int = 1, highest: int | None = None) -> Any:
    return _described(Parameter(default, help, int, lowest, highest))


def number(default: float | None, help: str, *, highest: float | None = None, zero: bool = False) -> Any:
    return _described(Parameter(default, help, float, highest=highest, positive=not zero))


def choice(choices: tuple[str, ...], help: str) -> Any:
    return _described(Parameter(choices[0], help, str, choices=choices))


@dataclass(frozen=True, kw_only=True)
class Method(ABC):
    name: ClassVar[str]
    label: ClassVar[str]
    summary: ClassVar[str]
    constraints: ClassVar[Literal["bounds", "linear", "any"]] = "bounds"
    most_dimensions: ClassVar[int | None] = None

    def __post_init__(self) -> None:
        for name, parameter in self.parameters().items():
            parameter.check(f"{self.label}'s {name}", getattr(self, name))

    @abstractmethod
    def run(self, search: Search, x: Floats, value: float) -> Reason:
        """Search from `x`, report each move to `search.visit`, and say why the search ended."""

    def prepare_start(self, problem: Problem, x: Floats) -> Floats:
        return x

    def check(self, problem: Problem) -> None:
        """Raise InputError if the method cannot handle the problem."""
        if problem.constrained and self.constraints == "bounds":
            able = "NSGSP" if problem.inequalities else "RPCGB or NSGSP"
            raise InputError(f"{self.label} cannot handle the constraints of {problem.name}. Use {able}.")
        if problem.inequalities and self.constraints == "linear":
            raise InputError(
                f"{self.label} cannot handle the nonlinear constraints of {problem.name}. Use NSGSP."
            )
        if self.most_dimensions and problem.dimension > self.most_dimensions:
            raise InputError(
                f"{self.label} handles at most {self.most_dimensions:,} dimensions, "
                f"and {problem.name} has {problem.dimension:,}."
            )

    @classmethod
    def parameters(cls) -> dict[str, Parameter]:
        return {entry.name: entry.metadata["parameter"] for entry in fields(cls)}

    @classmethod
    def parameter(cls, name: str) -> Parameter:
        known = cls.parameters()
        if name not in known:
            raise InputError(f"{cls.label} has no parameter {name!r}. It has {', '.join(known)}.")
        return known[name]

    @classmethod
    def configured(cls, parameters: Mapping[str, Any]) -> Self:
        for name in parameters:
            cls.parameter(name)
        return cls(**parameters)
