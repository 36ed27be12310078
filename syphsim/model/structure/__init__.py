"""The structure of a model: who moves where, what is conserved, and which terms are new infections."""
