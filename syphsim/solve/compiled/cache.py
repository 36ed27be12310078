"""Where compiled kernels are kept. numba does not check what it loads, so each kernel's files get a checksum."""

from __future__ import annotations

import contextlib
import os
import stat
import tempfile
import zlib
from pathlib import Path


class Cache:
    """The files of one kernel. `name` is its function's, and `build` that of this version of it."""

    def __init__(self, folder: str, name: str, build: str) -> None:
        self._folder, self._name, self._build = Path(folder), name, build
        self._seal = self._folder / f"{build}.crc"

    def _checksum(self) -> bytes:
        files = sorted(self._folder.glob(f"*{self._build}-*.nb[ic]"))
        return b"%08x" % zlib.crc32(b"".join(file.read_bytes() for file in files))

    def is_whole(self) -> bool:
        try:
            return self._seal.read_bytes() == self._checksum()
        except OSError:
            return False

    def seal(self) -> None:
        with contextlib.suppress(OSError):
            if not self.is_whole():
                self._seal.write_bytes(self._checksum())

    def clear(self) -> None:
        """Those of earlier versions go too."""
        for file in self._folder.glob(f"*{self._name}_{'[0-9a-f]' * 8}[-.]*"):
            if file.suffix in (".nbi", ".nbc", ".crc"):
                file.unlink(missing_ok=True)


def private_folder() -> str:
    """One among the temporary files. What is loaded from it is run, so nobody else may be able to write there."""
    user = os.getuid() if hasattr(os, "getuid") else None  # on Windows, each user has their own already
    folder = Path(tempfile.gettempdir()) / f"syphsim-kernels-{user}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if user is not None and (status.st_uid != user or status.st_mode & 0o077 or not stat.S_ISDIR(status.st_mode)):
        raise PermissionError(f"{folder} is not private")
    return str(folder)
