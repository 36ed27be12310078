name: brazil-vertical
description: Vertical transmission in Brazil through 2018, solved by RK4 as de Albuquerque and Dias do.
model: vertical
solver: {method: rk4, step: 0.1}
output_step: 1
reference:
  - {measure: r0, value: 1.1127, tolerance: 0.0001, source: "equation 41"}
  - {measure: r0_squared, value: 1.2382, tolerance: 0.0001, source: "equation 42, which calls this R0"}
  # The paper reports agreement with these notifications. Its equations give much less, or more.
  - {measure: "total:pregnancy", value: 63182, source: "notified in 2018"}
  - {measure: "total:congenital_infection", value: 26441, source: "notified in 2018"}
  - {measure: "total:infant_death", value: 261, source: "notified in 2018"}
