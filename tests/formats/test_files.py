import gzip
import os
import re

import pytest

from iriimai_verify.errors import InputError
from iriimai_verify.formats import dumps, load, loads, save
from iriimai_verify.formats.atomic import write_atomically
from tests.formats.samples import MPS, SAMPLES, TOML, content

WIDE = ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
SAVED = {
    **{name: lambda text, name=name: text.encode(name) for name in ("utf-8-sig", "cp1252", *WIDE)},
    **{f"{name} marked": lambda text, name=name: ("\ufeff" + text).encode(name) for name in WIDE},
    "crlf": lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.replace("\n", "\r\n").encode("utf-16")),
    "typeset": lambda text: text.replace("-", "−").replace("<=", "≤").replace(" ", "\u00a0").encode(),
    "curly": lambda text: re.sub('"(.*?)"', r"“\1”", text).encode(),
    "half curly": lambda text: re.sub('"(.*?)"', r'"\1”', text).encode(),
    "fenced": lambda text: f"```text\n{text}```\n".encode(),
}


@pytest.mark.parametrize("format", SAMPLES)
@pytest.mark.parametrize("way", SAVED)
def test_a_file_as_people_save_it(tmp_path, format, way):
    path = tmp_path / f"p.{format}"
    path.write_bytes(SAVED[way](SAMPLES[format]))
    problem, plain = load(path), loads(SAMPLES[format], format)
    assert content(problem) == content(plain)
    guessed = f"{path}, line 1: the text is not UTF-8, and is read as Windows-1252: 'é' may be another sign"
    assert (problem.warnings, plain.warnings) == ((guessed,) if way == "cp1252" else (), ())


@pytest.mark.parametrize(
    ("name", "format"),
    [
        *{
            "p.QPS": "mps",
            "p.Mps.GZ": "mps",
            "p": "mps",
            "p.TOML": "toml",
            "p.txt": "toml",
            "p.LP.gz": "lp",
            "p.dat": "lp",
            "p.DAT-S.gz": "sdpa",
        }.items()
    ],
)
def test_any_file_name(tmp_path, name, format):
    (tmp_path / name).write_text(SAMPLES[format], encoding="utf-8")
    problem = load(tmp_path / name)
    assert content(problem) == content(loads(SAMPLES[format], format))
    assert (problem.file, problem.name) == (
        str(tmp_path / name),
        "SAMPLE" if format in ("mps", "lp") else "p",
    )


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("p.toml", None, "no such file"),
        ("", None, "a folder"),
        ("p.nl", b"g3 1 1 0", ".nl files are not read"),
        ("p.lp", b"max: x;", "lp_solve"),
        ("p.mps", b"", "line 1: the file is empty"),
        ("p.mps", b"PK\x03\x04", "zip archive"),
        ("p.mps", b"NAME\n\0\1\2", "line 2: this is not a text file"),
        ("p.mps.gz", gzip.compress(MPS.encode())[:-20], "gzip data is cut off"),
        ("p.mps.gz", gzip.compress(MPS.encode())[:-8] + bytes(8), "gzip data is damaged"),
        ("p.toml", TOML.encode("utf-16")[:-1], "line 10: the UTF-16"),
        ("p.toml", TOML.replace("0.1*y", "w").encode(), "line 3: in 'x^2 - w': unknown name 'w'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_error_names_the_file(tmp_path, name, data, cause):
    path = tmp_path / name
    if data is not None:
        path.write_bytes(data)
    with pytest.raises(InputError, match=re.escape(cause)) as caught:
        load(path)
    assert str(caught.value).startswith(str(path))


@pytest.mark.parametrize(
    "call", [lambda: load(3), lambda: loads(b"x"), lambda: loads(TOML, "nl"), lambda: dumps(TOML)]
)
def test_arguments_are_checked(call):
    with pytest.raises(InputError, match=r"needed|format"):
        call()


@pytest.mark.parametrize(("format", "first"), [("mps", "NAME"), ("lp", "Minimize")])
def test_a_file_cut_anywhere_is_refused(format, first):
    text = SAMPLES[format]
    for end in range(text.index(first) + len(first), len(text) - 1):
        with pytest.raises(InputError, match="cut off") as caught:
            loads(text[:end], format)
        assert caught.value.line == text[:end].rstrip().count("\n") + 1


@pytest.mark.parametrize("name", ["p.toml", "p.toml.gz"])
def test_save_and_load(tmp_path, name):
    problem = loads(MPS, "mps")
    save(problem, tmp_path / name)
    assert content(load(tmp_path / name)) == content(problem)
    assert (tmp_path / name).read_bytes().startswith(b"\x1f\x8b") == name.endswith(".gz")


@pytest.mark.parametrize("name", ["p.MPS", "p.lp", "p.dat-s"])
def test_toml_is_never_written_over_another_format(tmp_path, name):
    with pytest.raises(InputError, match="written as TOML"):
        save(loads(TOML), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_failed_write_loses_nothing(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "old"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="cannot write it: No space"):
        write_atomically(path, "new")
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


@pytest.mark.parametrize("name", ["missing/p", ""])
def test_an_impossible_write_is_explained(tmp_path, name):
    with pytest.raises(InputError, match="cannot write it"):
        write_atomically(tmp_path / name, b"")


@pytest.mark.skipif(os.name != "posix", reason="needs links and permissions")
def test_a_write_follows_links_and_keeps_permissions(tmp_path):
    path, link = tmp_path / "file", tmp_path / "link"
    path.touch(0o600)
    link.symlink_to(path)
    write_atomically(link, "ξ")
    assert (link.is_symlink(), path.read_bytes(), path.stat().st_mode & 0o777) == (True, "ξ".encode(), 0o600)
