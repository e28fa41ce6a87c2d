"""Where the frozen app starts."""

import multiprocessing
import runpy
import sys

if __name__ == "__main__":
    multiprocessing.freeze_support()
    # The library starts its workers as `sys.executable -P -m MODULE`, and here that is this program.
    if (
        sys.argv[1:3] == ["-P", "-m"]
        and sys.argv[3:]
        and sys.argv[3].startswith(("snugpack.", "snugpack_app."))
    ):
        del sys.argv[:3]
        runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
    else:
        from snugpack_app.cli import main

        main(prog_name="snugpack")
