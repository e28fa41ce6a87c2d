"""Check the optimizers against their papers' claims, and print the tables of docs/optimizers.md.

    python benchmarks/optimizers.py [SECTION...]

The exit status is 1 if a requirement is missed. Only the section `speed` depends on the machine.
"""

import argparse
import sys

from optimizer_claims import SECTIONS

HEADER = ("Case", "Paper", "Required", "Ours", "Met", "Evaluations", "Diff. evolution", "Dual annealing")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)}; default: all")
    names = parser.parse_args().sections or list(SECTIONS)
    for name in set(names) - set(SECTIONS):
        parser.error(f"there is no section {name!r}")
    missed = 0
    for name in names:
        columns = 5 if name == "speed" else len(HEADER)
        print(f"\n### {name}\n\n| {' | '.join(HEADER[:columns])} |\n|{' --- |' * columns}")
        for row in SECTIONS[name](False):
            cells = [*row[:4], "yes" if row.met else "NO", *row.comparison]
            print(f"| {' | '.join(cells[:columns])} |", flush=True)
            missed += not row.met
    print(f"\n{missed} requirements missed." if missed else "\nEvery requirement is met.")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
