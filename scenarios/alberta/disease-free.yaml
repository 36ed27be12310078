name: alberta-disease-free
description: The disease-free case of Ho et al. (2025), Figure 3.
model: testing
parameters: {psi: 0.3, gamma: 0.5, beta: 0.8, d1: 0.4, d2: 0.2, d3: 0.7, b: 0.5}
reference:
  - {measure: r0, value: 0.5*0.8/(0.7*(0.4 + 0.5)), tolerance: 1e-9, source: "the paper's formula"}
  - {measure: "final:S", value: 0.5/0.7, tolerance: 0.01, source: "its b/d3, nearly reached"}
