name: sis-below
description: The model of Soto et al. (2019) below its threshold. Infection dies out exponentially.
model: sis
parameters: {b: 0.0005}
reference:
  - {measure: r0_squared, value: 0.5, tolerance: 1e-9, source: "b*d*M*H/(a*c)"}
