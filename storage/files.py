"""Safe reading and writing: whole files or none, stamped with a format version, never pickled."""

import json
import os
import uuid
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from ..core.errors import SpikecatError
from .paths import check_names, explain, move, try_writing

PathLike = str | os.PathLike[str]

MAX_JSON_BYTES = 256 * 2**20
MAX_ARRAY_BYTES = 4 * 2**30


def check_folder(folder: PathLike, outputs: Iterable[str] = (), *, overwrite: bool = False) -> Path:
    """Make sure, before long work, that `folder` takes files and holds none of `outputs`.

    Args:
        folder: It is made, with its parents, if it does not exist.
        outputs: The names of the files and folders that the work will write there.
        overwrite: Allow `outputs` to exist already.
    """
    folder, outputs = Path(folder), list(outputs)
    check_names(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try_writing(folder, outputs)
    except OSError as error:
        reason = "it is a file" if isinstance(error, FileExistsError) else explain(error)
        raise SpikecatError(
            f"Cannot write to the folder {folder}: {reason}. Choose another with --out."
        ) from None
    for name in outputs:
        if not overwrite and (folder / name).exists():
            raise SpikecatError(
                f"{folder / name} already exists. Choose another --out, or pass --overwrite."
            )
    return folder


def unused_path(path: Path) -> Path:
    """`path` if nothing is there, or else the first free one of `NAME-2`, `NAME-3` and so on."""
    paths = (path if n == 1 else path.with_stem(f"{path.stem}-{n}") for n in count(1))
    return next(each for each in paths if not os.path.lexists(each))


@contextmanager
def whole_file(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which replaces `path` if the block succeeds.

    If `path` cannot be replaced, it stays as it is and the new file is kept beside it.
    """
    path = Path(path)
    check_names(path)
    scratch = path.with_name(f".{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        yield scratch
    except BaseException as error:
        with suppress(OSError):
            scratch.unlink()
        if isinstance(error, OSError):
            raise SpikecatError(f"Cannot write {path}: {explain(error)}.") from error
        raise
    try:
        move(scratch, path)
    except OSError as error:
        with suppress(OSError):
            scratch = scratch.replace(unused_path(path.with_stem(f"{path.stem}-new")))
        raise SpikecatError(
            f"Cannot write {path}: {explain(error)}. The new file is kept as {scratch}."
        ) from error


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text, whole or not at all.

    Args:
        path: The file to write or replace.
        text: Its line endings are written as they are.
    """
    with whole_file(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def write_json(path: PathLike, kind: str, version: int, content: Mapping[str, Any]) -> None:
    """Write `content` under the stamp `"format": "spikecat-KIND", "format_version": VERSION`.

    Args:
        path: The file to write or replace.
        kind: The format's name, such as `run`.
        version: The format's version.
        content: Values that JSON can hold. NaN and infinity are refused.
    """
    stamped = {**_stamp(kind, version), **content}
    write_text(path, json.dumps(stamped, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def read_json(path: PathLike, kind: str, version: int) -> dict[str, Any]:
    """Read what `write_json` wrote with this `kind` and at most this `version`.

    Args:
        path: The file to read.
        kind: The format that it must have.
        version: The newest version of that format that the caller understands.
    """
    with _reading(path, kind):
        _check_size(path, Path(path).stat().st_size, MAX_JSON_BYTES)
        content = json.loads(Path(path).read_bytes())
    _check_stamp(path, content if isinstance(content, dict) else {}, kind, version)
    return content


def write_arrays(
    path: PathLike, kind: str, version: int, arrays: Mapping[str, Any], *, compress: bool = True
) -> None:
    """Write named arrays to a stamped `.npz`. The same arrays give the same bytes.

    Args:
        path: The file to write or replace.
        kind: The format's name, such as `weights`.
        version: The format's version.
        arrays: Numbers or text, by name. Arrays of objects are refused, as they need a pickle.
        compress: True makes a smaller file, more slowly.
    """
    with whole_file(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, array in {**_stamp(kind, version), **arrays}.items():
            member = zipfile.ZipInfo(f"{name}.npy")
            member.create_system = 3  # as on Unix, wherever it is written
            member.compress_type = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
            with archive.open(member, "w", force_zip64=True) as file:
                np.lib.format.write_array(file, np.asarray(array), allow_pickle=False)


def read_arrays(path: PathLike, kind: str, version: int) -> dict[str, np.ndarray]:
    """Read what `write_arrays` wrote with this `kind` and at most this `version`.

    Args:
        path: The file to read.
        kind: The format that it must have.
        version: The newest version of that format that the caller understands.
    """
    arrays = {}
    with _reading(path, kind), zipfile.ZipFile(path) as archive:
        _check_size(path, sum(member.file_size for member in archive.infolist()), MAX_ARRAY_BYTES)
        for name in archive.namelist():
            with archive.open(name) as file:
                arrays[name.removesuffix(".npy")] = np.lib.format.read_array(file)
    stamp = {key: arrays.pop(key).tolist() for key in _stamp(kind, version) if key in arrays}
    _check_stamp(path, stamp, kind, version)
    return arrays


def arrays_kind(path: PathLike, expected: str) -> str:
    """The kind that `write_arrays` stamped on the file at `path`. Errors name the `expected`."""
    with _reading(path, expected), zipfile.ZipFile(path) as archive:
        if "format.npy" not in archive.namelist():
            return ""
        _check_size(path, archive.getinfo("format.npy").file_size, MAX_JSON_BYTES)
        with archive.open("format.npy") as file:
            return str(np.lib.format.read_array(file)).removeprefix("spikecat-")


def _stamp(kind: str, version: int) -> dict[str, Any]:
    return {"format": f"spikecat-{kind}", "format_version": version}


def _check_stamp(path: PathLike, stamp: Mapping[str, Any], kind: str, version: int) -> None:
    found = stamp.get("format_version")
    if stamp.get("format") != f"spikecat-{kind}" or not isinstance(found, int):
        raise SpikecatError(f"{path} is not a spikecat {kind} file.")
    if found > version:
        raise SpikecatError(
            f"{path} has {kind} format {found}, and this spikecat reads up to {version}. "
            "Upgrade spikecat."
        )


def _check_size(path: PathLike, size: int, limit: int) -> None:
    if size > limit:
        raise SpikecatError(
            f"{path} holds {size // 2**20:,} MB; the limit is {limit // 2**20:,} MB."
        )


@contextmanager
def _reading(path: PathLike, kind: str) -> Iterator[None]:
    try:
        yield
    except SpikecatError:
        raise
    except OSError as error:
        raise SpikecatError(f"Cannot read {path}: {error.strerror or error}.") from None
    except (
        ValueError,
        EOFError,
        MemoryError,
        RecursionError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
        raise SpikecatError(
            f"{path} is truncated, damaged or not a spikecat {kind} file ({error})."
        ) from None
