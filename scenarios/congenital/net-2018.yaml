name: congenital-2018
description: The Petri net of Valentim et al. (2022), event by event, on the maternal cases of 2018.
model: congenital
solver: {method: ssa, runs: 100, seed: 1}
output_step: 0.25
reference:
  - {measure: "final:congenital_cases", value: 26452, tolerance: 0.002, source: "Table 1, 2018"}
