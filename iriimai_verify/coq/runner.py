"""Running Coq on a development, with its library taken from a cache."""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import Literal, NamedTuple

from ..errors import InputError
from ..formats.atomic import write_atomically
from .development import Development

INSTALL = "On Debian or Ubuntu: apt-get install make coq libcoq-interval"
#: The release of Coq that the library is tested with.
TESTED = "8.16"
#: Seconds.
TIME_LIMIT = 1800
#: The system cannot wait much longer at a time.
_LONGEST_WAIT = 2_000_000
_PACKAGES = ("Bignums", "Coquelicot", "Flocq", "Interval", "mathcomp", "Stdlib")
_MISSING = re.compile(rf"(?:physical\s+path|locate\s+library)[^:]*?\b({'|'.join(_PACKAGES)})\b")
_EXHAUSTED = re.compile(r"Out of memory|Stack overflow|Killed|No space left|Error 137")
#: The characters of Coq's complaint that are passed on.
_SHOWN = 1500
#: Runs a command, and ends all that it started once standard input is closed, as it is if Python is killed.
_WATCHED = 'exec 3<&0; { read -r _ <&3; kill -s KILL 0; } >/dev/null 2>&1 & exec "$@" </dev/null 3<&-'


class CoqRun(NamedTuple):
    """What Coq said, and if it accepts, the axioms and primitives that the proof rests on."""

    coq: Literal["accepted", "rejected", "not run"]
    message: str = ""
    assumptions: tuple[str, ...] = ()
    version: str | None = None


class _Failed(Exception):
    """A command failed, with this output."""


def cache_folder() -> Path:
    """Where compiled files of the library are kept. It may be deleted at any time."""
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "iriimai-verify", "coq")


def _compiler() -> list[str] | None:
    """The command in COQC, or else Coq's, or else Rocq's, if it is installed."""
    given = os.environ.get("COQC", "").split()
    for program, *arguments in [given] if given else [["coqc"], ["rocq", "compile"]]:
        if found := shutil.which(program):
            return [os.path.abspath(found), *arguments]
    return None


class _Coq:
    """Runs commands in one folder. Each raises TimeoutExpired once the time for all of them is up."""

    def __init__(self, compiler: list[str], folder: Path, time_limit: float) -> None:
        self.compiler, self.folder = compiler, folder
        self._deadline = time.monotonic() + time_limit

    def _output(self, *command: str) -> str:
        outer = ("MAKEFLAGS", "GNUMAKEFLAGS", "MFLAGS", "MAKELEVEL", "MAKEFILES")
        environment = {name: value for name, value in os.environ.items() if name not in outer}
        watched, held = os.pipe()
        try:
            done = subprocess.run(
                ["/bin/sh", "-c", _WATCHED, "sh", *command],
                cwd=self.folder,
                env=environment,
                stdin=watched,
                capture_output=True,
                text=True,
                errors="replace",
                start_new_session=True,
                timeout=min(self._deadline - time.monotonic(), _LONGEST_WAIT),
            )
        finally:
            os.close(watched)
            os.close(held)
        if done.returncode:
            raise _Failed(done.stderr.strip())
        return done.stdout

    def make(self, target: str) -> None:
        self._output("make", "-s", f"COQC={shlex.join(self.compiler).replace('$', '$$')}", target)

    @cached_property
    def version(self) -> str:
        found = re.search(r"version (\S+)", self._output(*self.compiler, "--version"))
        return found[1] if found else "of unknown version"

    def installation(self) -> str:
        """What tells this Coq and its packages from any other."""
        root = Path(self._output(*self.compiler, "-where").strip())
        folders = [root / "theories", *(root / "user-contrib" / package for package in _PACKAGES)]
        stamps = [folder.stat().st_mtime_ns if folder.exists() else None for folder in folders]
        paths = [os.environ.get(name) for name in ("COQPATH", "ROCQPATH")]
        return repr((self.version, str(root), stamps, paths))


@contextmanager
def _turn(entry: Path) -> Iterator[None]:
    """Wait for another run that is compiling this entry. Without the lock, the work is only done twice."""
    with ExitStack() as stack:
        with suppress(OSError, ImportError):
            import fcntl

            entry.parent.mkdir(parents=True, exist_ok=True)
            fcntl.flock(stack.enter_context(open(entry.with_suffix(".lock"), "wb")), fcntl.LOCK_EX)
        yield


def _stored(entry: Path) -> bytes | None:
    """An entry is the digest of a compiled file, and then the file. A damaged one counts as absent."""
    with suppress(OSError):
        content = entry.read_bytes()
        if sha256(content[32:]).digest() == content[:32]:
            return content[32:]
    return None


def _provide_library(development: Development, coq: _Coq, report: Callable[[str], None]) -> None:
    """An entry is named after all that went into it, and appears whole or not at all."""
    installation, digests = coq.installation(), dict[str, bytes]()
    for module, needs in development.library.items():
        inputs = installation, module, development.files[f"{module}.v"], [digests[need] for need in needs]
        entry = cache_folder() / f"{Path(module).name}-{sha256(repr(inputs).encode()).hexdigest()[:32]}"
        target = coq.folder / f"{module}.vo"
        with _turn(entry):
            if (compiled := _stored(entry)) is not None:
                target.write_bytes(compiled)
            else:
                report(f"compiling {module}.v, once for all problems")
                coq.make(f"{module}.vo")
                compiled = target.read_bytes()
                with suppress(InputError):
                    write_atomically(entry, sha256(compiled).digest() + compiled)
        digests[module] = sha256(compiled).digest()


def _explained(output: str, version: str, library_compiled: bool) -> CoqRun:
    """A failure is a rejection only if a Coq that we have tested got as far as judging the proof."""
    if missing := _MISSING.search(output):
        return CoqRun("not run", f"Coq's library {missing[1]} is not installed. {INSTALL}")
    if exhausted := _EXHAUSTED.search(output):
        return CoqRun("not run", f"Coq could not finish: {exhausted[0]}")
    if len(output) > _SHOWN:
        output = f"{output[: _SHOWN // 2]} ... {output[-_SHOWN // 2 :]}"
    if not version.startswith(f"{TESTED}."):
        return CoqRun(
            "not run", f"the proofs are tested with Coq {TESTED}, and Coq {version} fails:\n{output}"
        )
    if not library_compiled:
        return CoqRun("not run", f"Coq {version} does not compile the library:\n{output}")
    return CoqRun("rejected", output, version=version)


def _checked(development: Development, coq: _Coq, report: Callable[[str], None]) -> CoqRun:
    try:
        version = coq.version
    except _Failed as failure:
        return CoqRun("not run", f"{shlex.join(coq.compiler)} does not run: {failure}")
    compiled = False
    try:
        _provide_library(development, coq, report)
        compiled = True
        report("Coq is checking the proof")
        coq.make("compile")
    except _Failed as failure:
        return _explained(str(failure), version, compiled)
    listed = (coq.folder / "assumptions.txt").read_text(encoding="utf-8")
    return CoqRun("accepted", "", tuple(sorted(re.findall(r"^\w+\.[\w.]+", listed, re.MULTILINE))), version)


def run(
    development: Development,
    report: Callable[[str], None] = lambda text: None,
    time_limit: float = TIME_LIMIT,
) -> CoqRun:
    """Compile a copy by the development's own Makefile. coqchk is left out, as these sources are ours."""
    compiler = _compiler()
    if compiler is None:
        return CoqRun(
            "not run", f"{os.environ.get('COQC', '').strip() or 'coqc'} is not installed. {INSTALL}"
        )
    if shutil.which("make") is None:
        return CoqRun("not run", f"make is not installed. {INSTALL}")
    with tempfile.TemporaryDirectory(prefix="iriimai-", ignore_cleanup_errors=True) as scratch:
        development.write(Path(scratch))
        try:
            return _checked(development, _Coq(compiler, Path(scratch), time_limit), report)
        except subprocess.TimeoutExpired:
            return CoqRun("not run", f"Coq did not finish within the time limit of {time_limit:g} seconds")
