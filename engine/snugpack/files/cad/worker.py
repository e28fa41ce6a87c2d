"""The CAD kernel's process: answers pickled requests from standard input, until that closes."""

import os
import pickle
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any

from snugpack.errors import InputError

_TASKS = {
    "mesh": ("reading", "mesh_step"),
    "write": ("writing", "step_bytes"),
    "rearrange": ("round_trip", "rearranged"),
}


def _answer(task: str, arguments: tuple[Any, ...]) -> tuple[str, Any]:
    """A refusal, or an empty text and the result."""
    try:
        module, function = _TASKS[task]
        return "", getattr(import_module(f"snugpack.files.cad.{module}"), function)(*arguments)
    except InputError as error:
        return str(error), None
    except ImportError as error:
        return f"Open CASCADE, which STEP needs, cannot be loaded: {error}.", None
    except Exception as error:  # the kernel's own exceptions have no common base
        return f"the CAD kernel failed on it: {type(error).__name__} {error!s:.200}".strip() + ".", None


def _serve() -> None:
    # The kernel prints to standard output, so the answers take that pipe over.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    with suppress(EOFError, OSError):
        while True:
            pickle.dump(_answer(*pickle.load(sys.stdin.buffer)), answers)
            answers.flush()
    os._exit(0)  # unloading the kernel takes a while, and serves nothing


if __name__ == "__main__":
    _serve()
