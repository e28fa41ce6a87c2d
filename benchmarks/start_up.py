"""How long `snugpack --help` and `--version` take, from the start of the process to its end."""

import shutil
import statistics
import subprocess
import sys
import sysconfig
import time

TARGET_SECONDS = 0.5
RUNS = 11


def seconds_for(command: list[str]) -> float:
    started = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - started


def main() -> int:
    program = shutil.which("snugpack", path=sysconfig.get_path("scripts"))
    if program is None:
        sys.exit("Run this with the Python of an environment in which Snugpack is installed.")
    medians = []
    for arguments in (["--help"], ["--version"], ["pack", "--help"]):
        times = [seconds_for([program, *arguments]) for _ in range(RUNS)]
        medians.append(statistics.median(times))
        print(f"snugpack {' '.join(arguments):<12} median {medians[-1]:.2f} s, slowest {max(times):.2f} s")
    return int(max(medians) > TARGET_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
