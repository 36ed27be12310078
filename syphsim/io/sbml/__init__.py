"""SBML in and out, on python-libsbml. `docs/exchange.md` says what is carried over."""
