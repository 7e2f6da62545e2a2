"""Compressed files, unpacked in memory and only up to a limit."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from pathlib import Path

from ....core.errors import SpikecatError
from .endings import is_table
from .reading import check_unpacked, parsing

ZIP = b"PK\x03\x04"

_OPENERS = {rb"\x1f\x8b": gzip.open, rb"BZh[1-9]1AY&SY": bz2.open, rb"\xfd7zXZ\x00": lzma.open}
_CURE = "Copy or download it again."


def unpack(path: Path, data: bytes, limit: int) -> tuple[Path, bytes]:
    """The name and the bytes of what a file holds: its own, unless it is compressed.

    Args:
        path: The file.
        data: Its bytes, perhaps of gzip, bzip2, xz, or a zip archive with one table.
        limit: The most bytes that it may unpack to.
    """
    opener = next((each for mark, each in _OPENERS.items() if re.match(mark, data)), None)
    name = path
    if opener:
        with parsing(path, "a whole compressed file", _CURE), opener(io.BytesIO(data)) as file:
            data = file.read(limit + 1)
    elif data.startswith(ZIP):
        with parsing(path, "a workbook or a zip archive", _CURE):
            archive = zipfile.ZipFile(io.BytesIO(data))
            if "[Content_Types].xml" not in archive.namelist():  # as it is in a workbook
                member = _only_table(path, archive)
                with archive.open(member) as file:
                    name, data = Path(member), file.read(limit + 1)
    if len(data) > limit:
        raise SpikecatError(f"{path} unpacks to over {limit // 2**20} MB. Split it.")
    return name, data


def check_workbook(path: Path, data: bytes) -> None:
    """Refuse an xlsx workbook whose parts are too large.

    Args:
        path: The workbook.
        data: Its bytes.
    """
    archive = zipfile.ZipFile(io.BytesIO(data))
    check_unpacked(path, sum(part.file_size for part in archive.infolist()))


def _only_table(path: Path, archive: zipfile.ZipFile) -> str:
    files = [name for name in archive.namelist() if not Path(name).name.startswith(".")]
    tables = [name for name in files if is_table(Path(name))]
    if len(tables) != 1:
        raise SpikecatError(
            f"{path} is an archive of {len(tables):,} tables. Unpack it, and give the folder or "
            "the files."
        )
    return tables[0]
