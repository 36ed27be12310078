name: china-as-printed
description: The betas as Table 1 of Zhao et al. (2023) prints them. They give an R0 400 times the paper's own.
model: seirs
parameters: {beta1: 0.121e-7, beta2: 0.269e-7}
output_step: 0.01
reference:
  - {measure: r0, value: 1.0556, source: "Zhao et al. 2023"}
