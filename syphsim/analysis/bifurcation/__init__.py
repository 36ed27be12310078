"""How equilibria change with a parameter, and what happens at R0 = 1."""
