name: sis-above
description: The model of Soto et al. (2019) above its threshold. It settles at an endemic state.
model: sis
parameters: {b: 0.002}
reference:
  - {measure: r0_squared, value: 2, tolerance: 1e-9, source: "b*d*M*H/(a*c)"}
  - {measure: "final:x", value: 400, tolerance: 1e-6, source: "(b*d*M*H - a*c)/(d*(a + b*H))"}
  - {measure: "final:y", value: 200, tolerance: 1e-6, source: "(b*d*M*H - a*c)/(b*(c + d*M))"}
