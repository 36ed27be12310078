name: alberta-endemic
description: The endemic case of Ho et al. (2025), Figure 5.
model: testing
reference:
  - {measure: r0, value: 0.8*0.7/(0.4*(0.3 + 0.5)), tolerance: 1e-9, source: "the paper's formula"}
  - {measure: "final:S", value: (0.3 + 0.5)/0.7, tolerance: 0.01, source: "its endemic state, nearly reached"}
