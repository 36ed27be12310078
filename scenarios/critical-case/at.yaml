name: sis-at
description: The critical case of Soto et al. (2019). Infection dies out, but only like 1/t.
model: sis
reference:
  - {measure: r0, value: 1, tolerance: 1e-9, source: "the paper's case, a*c = b*d*M*H"}
