"""Check the optimizers against their papers' claims, and print the tables of docs/optimizer-results.md.

    python benchmarks/optimizers.py [SECTION...]

The exit status is 1 if a result has fallen below the bound in its section's file. Only the section `speed`
depends on the machine.
"""

import argparse
import sys

from optimizer_claims import SECTIONS

HEADER = ("Case", "Paper", "Within", "Ours", "Evaluations", "Diff. evolution", "Dual annealing")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)}; default: all")
    names = parser.parse_args().sections or list(SECTIONS)
    for name in set(names) - set(SECTIONS):
        parser.error(f"there is no section {name!r}")
    worsened = []
    for name in names:
        columns = 4 if name == "speed" else len(HEADER)
        print(f"\n### {name}\n\n| {' | '.join(HEADER[:columns])} |\n|{' --- |' * columns}")
        for row in SECTIONS[name](False):
            cells = [*row[:4], *row.comparison]
            print(f"| {' | '.join(cells[:columns])} |", flush=True)
            worsened += [] if row.holds else [f"{name}: {row.case}"]
    for case in worsened:
        print(f"Worse than its bound: {case}", file=sys.stderr)
    return int(bool(worsened))


if __name__ == "__main__":
    sys.exit(main())
