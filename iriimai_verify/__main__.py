"""``python -m iriimai_verify`` is the ``iriimai`` command."""

from .cli import main

if __name__ == "__main__":
    main(prog_name="iriimai")
