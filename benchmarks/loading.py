"""How long `snugpack pack` takes from the command to the start of the search, the first time and again.

python -m benchmarks.loading INPUT...
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from snugpack.folders import cache_folder
from snugpack.runtime.warm_up import compile_in_background

REPEATS = 3


def seconds_to_search(inputs: list[str], folder: Path) -> float:
    command = [sys.executable, "-m", "snugpack_app", "pack", *inputs, "-o", str(folder / "packed.json")]
    environment = os.environ | {"SNUGPACK_CACHE": str(folder)}
    started = time.perf_counter()
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as process:
        assert process.stderr is not None
        for line in process.stderr:
            if "Searching" in line:
                seconds = time.perf_counter() - started
                process.kill()
                return seconds
    sys.exit("The search did not start. Run `snugpack pack` on these inputs to see why.")


def main() -> None:
    if not (inputs := sys.argv[1:]):
        sys.exit(__doc__)
    list(compile_in_background())
    with tempfile.TemporaryDirectory() as name:
        # The kernels are compiled once for each installation, and not for each job.
        shutil.copytree(cache_folder() / "kernels", Path(name) / "kernels")
        print(f"First time: {seconds_to_search(inputs, Path(name)):.1f} s", flush=True)
        again = sorted(seconds_to_search(inputs, Path(name)) for _ in range(REPEATS))
        print(f"Again:      {again[REPEATS // 2]:.1f} s (median of {REPEATS})")


if __name__ == "__main__":
    main()
