"""`python -m snugpack_app` is the same as `snugpack`."""

from snugpack_app.cli import main

if __name__ == "__main__":
    main(prog_name="snugpack")
