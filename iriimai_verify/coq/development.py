"""The folder that a referee gets: the statement, its proofs, the library that they need, and a Makefile."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from pathlib import Path

from ..errors import InputError
from ..formats.atomic import write_atomically

_HERE = Path(__file__).parent
#: The package's folder for each logical name in Coq.
_FOLDERS = {"Exact": "exact", "Smooth": "smooth/library", "IriImai": "paper"}
_REQUIRE = re.compile(rf"^From ({'|'.join(_FOLDERS)}) Require (?:Import |Export )?([\w\s]+)\.", re.MULTILINE)
#: Where a copy of the problem's file is kept.
PROBLEM_FOLDER = "problem-file"
CITATION = "Theorem.txt"
MARK = "# Written by iriimai prove."
#: Each file that starts with the mark, and the names that are then known to be ours too.
_OWN = {
    "Makefile": ("Problem.v", "Proof.v", "Steps.v", "Check.v", "assumptions.txt", "library"),
    CITATION: (PROBLEM_FOLDER,),
}


def _required(source: str) -> list[str]:
    return [
        f"library/{folder}/{name}" for folder, names in _REQUIRE.findall(source) for name in names.split()
    ]


def _source(module: str) -> str:
    _, folder, name = module.split("/")
    return (_HERE / _FOLDERS[folder] / f"{name}.v").read_text(encoding="utf-8")


@dataclass(frozen=True)
class Development:
    """The source of Problem.v, and by name those of the files that prove what it states."""

    problem: str
    proofs: Mapping[str, str]

    @cached_property
    def library(self) -> dict[str, list[str]]:
        """Each module of the library that is needed, after those that it requires, and with them."""
        found: dict[str, list[str]] = {}

        def visit(source: str) -> list[str]:
            modules = _required(source)
            for module in modules:
                if module not in found:
                    found[module] = visit(_source(module))
            return modules

        for source in (self.problem, *self.proofs.values()):
            visit(source)
        return found

    @cached_property
    def files(self) -> dict[str, str]:
        """Every source by its path in the folder. Without a proof, `make` fails for want of Proof.v."""
        return {
            "Makefile": (_HERE / "Makefile.mk").read_text(encoding="utf-8"),
            "Problem.v": self.problem,
            **{f"{name}.v": source for name, source in self.proofs.items()},
            "library/order.txt": "".join(f"{module.removeprefix('library/')}\n" for module in self.library),
            **{f"{module}.v": _source(module) for module in self.library},
        }

    def write(self, folder: Path, beside: Mapping[str, str | bytes] | None = None) -> None:
        """Write the sources and the files `beside` them, in place of any that an earlier run wrote."""
        require_usable(folder)
        files = {**self.files, **(beside or {})}
        try:
            earlier = [*_cited_files(folder), *(folder / name for name in _OWN["Makefile"])]
            for path in earlier:
                if path.is_file() and path.relative_to(folder).as_posix() not in files:
                    path.unlink()
            for name, content in files.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                write_atomically(folder / name, content)
        except OSError as error:
            raise InputError(f"cannot write there: {error.strerror}", str(folder)) from None


def _is_marked(path: Path) -> bool:
    try:
        with open(path, "rb") as file:
            return file.readline().startswith(MARK.encode())
    except OSError:
        return False


def _cited_files(folder: Path) -> list[Path]:
    """The copy of a problem's file that an earlier run left, unless someone has changed it."""
    cited = (folder / CITATION).read_bytes() if _is_marked(folder / CITATION) else b""
    copies = filter(Path.is_file, (folder / PROBLEM_FOLDER).glob("*"))
    return [path for path in copies if sha256(path.read_bytes()).hexdigest().encode() in cited]


def earlier_theorem(folder: Path) -> tuple[str, ...]:
    """The warning for a run that writes nothing, if the folder holds what another run wrote."""
    if _is_marked(folder / "Makefile") and (folder / "Problem.v").exists():
        return (f"{folder / 'Problem.v'} still holds the theorem of an earlier run",)
    return ()


def require_usable(folder: Path) -> None:
    """Refuse a folder that cannot be written, or where writing would replace a file that is not ours."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError("this is a file, not a folder", str(nearest))
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError("it may not be written", str(nearest))
    for marked, others in _OWN.items():
        taken = [name for name in (marked, *others) if os.path.lexists(folder / name)]
        if taken and not _is_marked(folder / marked):
            raise InputError(
                f"it holds a {taken[0]} that iriimai did not write: choose another folder", str(folder)
            )
