"""The version of the package, and the latest file format that it reads."""

import functools
import zlib
from pathlib import Path

__version__ = "1.1.0"
FORMAT = 3
WRITTEN_BY = "# Written by syphsim"  # opens each YAML file that may be overwritten
MARKUP_WRITTEN_BY = "<!-- Written by syphsim"  # and is the second line of each such SBML file or web page


def checksum(*patterns: str) -> str:
    """Of the package's files that match, whatever their line endings."""
    files = [file for pattern in patterns for file in sorted(Path(__file__).parent.glob(pattern), key=Path.as_posix)]
    source = b"".join(file.read_bytes() for file in files).replace(b"\r", b"")
    return f"{zlib.crc32(source):08x}"


@functools.cache
def identity() -> str:
    """Two copies with one version number may still differ, as between commits."""
    return f"{__version__} (code {checksum('**/*.py')})"
