"""Which files hold more than a mesh. Known here without loading the readers, which takes seconds."""

from pathlib import Path

from snugpack.frontend import PROJECT_SUFFIX

STRIP_JOB_SUFFIX = ".json"
PARTS_LIST_SUFFIX = ".csv"


def holds_a_job(path: Path) -> bool:
    """Whether opening it replaces the document, rather than adding parts."""
    return path.suffix.lower() in (PROJECT_SUFFIX, STRIP_JOB_SUFFIX)
