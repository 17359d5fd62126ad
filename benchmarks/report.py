"""What every section shares: its settings, its tables and its targets."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

#: A target in words with what was measured, and whether it was met; None if it could not be measured.
Verdict = tuple[str, bool | None]


@dataclass(frozen=True)
class Settings:
    """The folder of problems, and the CPU seconds that a peer may spend on one problem."""

    shared: Path
    limit: int

    def references(self, folder: str) -> dict[str, dict[str, str]]:
        """The reference answers in a folder, by the path of the problem."""
        file = self.shared / folder / "reference.json"
        entries = json.loads(file.read_text()).values() if file.exists() else ()
        return {str(self.shared / folder / entry["file"]): entry for entry in entries}


def row(*cells: object) -> None:
    print(
        "|",
        " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells),
        "|",
        flush=True,
    )


def table(title: str, header: Sequence[str]) -> None:
    print(f"\n## {title}\n")
    row(*header)
    row("---", *["--:"] * (len(header) - 1))
