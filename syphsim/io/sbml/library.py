"""python-libsbml, which is an extra."""

from syphsim.errors import InputError

try:
    import libsbml
except ImportError:
    raise InputError(
        "SBML needs the package python-libsbml, which is not installed.",
        'In syphsim\'s folder, run: pip install ".[sbml]". Or run: pip install python-libsbml',
    ) from None

__all__ = ["libsbml"]
