"""A fault in one piece of the search must not cost the user the best layout."""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from snugpack.errors import cause_of
from snugpack.search.budget import Interrupted

STRICT_VARIABLE = "SNUGPACK_STRICT"  # the tests set it, so that such a fault fails them

_log = logging.getLogger("snugpack")
_log.addHandler(logging.NullHandler())


@contextmanager
def surviving(
    notify: Callable[[str], None], work: str, passing: tuple[type[Exception], ...] = ()
) -> Iterator[None]:
    """Turns an exception into a notice, unless it is one of those `passing`."""
    try:
        yield
    except Exception as error:
        if isinstance(error, (Interrupted, *passing)) or os.environ.get(STRICT_VARIABLE):
            raise
        _log.exception("%s failed", work)
        notify(f"{work} failed ({type(error).__name__}: {cause_of(error)}). The run goes on without it.")
