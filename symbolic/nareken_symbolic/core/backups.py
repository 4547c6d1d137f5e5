"""Backups of the files that an output replaces, unless nareken wrote them as they are.

A mark inside a file would not fit every format, and would outlast the author's edits. So the
digest of each output is kept in the user's cache. Without that list, there are only more backups.
"""

import hashlib
import os
import shutil
from contextlib import suppress
from itertools import count
from pathlib import Path

_LARGEST_LIST = 2**20  # bytes; beyond this the older half is forgotten


def digest(file: Path) -> bytes:
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()[:24].encode()


def remember(written: bytes) -> None:
    """Add an output's digest to the list."""
    with suppress(OSError, RuntimeError):
        file = _list()
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("ab") as digests:
            digests.write(written + b"\n")
        if file.stat().st_size > _LARGEST_LIST:
            file.write_bytes(file.read_bytes()[_LARGEST_LIST // 2 :])


def back_up(file: Path, replacement: bytes = b"") -> Path | None:
    """A copy of the file as NAME.bak, or None if nothing would be lost with it."""
    present = digest(file)
    if present == replacement or not file.stat().st_size or _is_remembered(present):
        return None
    names = (f"{file.name}.{k}.bak" if k > 1 else f"{file.name}.bak" for k in count(1))
    backup = next(path for name in names if not os.path.lexists(path := file.with_name(name)))
    backup.touch(0o600, exist_ok=False)
    try:
        shutil.copy2(file, backup)
    except BaseException:
        backup.unlink()
        raise
    return backup


def _is_remembered(present: bytes) -> bool:
    try:
        return present in _list().read_bytes()
    except (OSError, RuntimeError):
        return False


def _list() -> Path:
    cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    folder = os.environ.get("NAREKEN_CACHE") or Path(cache or Path.home() / ".cache", "nareken")
    return Path(folder, "written")
