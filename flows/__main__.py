"""`python -m flows`: the command, for a machine whose PATH lacks Python's scripts."""

from flows.cli.app import main

if __name__ == "__main__":
    main()
