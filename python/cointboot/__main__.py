"""`python -m cointboot` is the `cointboot` command."""

from cointboot._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
