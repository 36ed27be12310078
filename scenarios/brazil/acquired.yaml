name: brazil-acquired
description: Acquired syphilis in Brazil through 2018, solved by RK4 as de Albuquerque and Dias do.
model: acquired
solver: {method: rk4, step: 0.1}
output_step: 1
reference:
  - {measure: r0, value: 0.5564, tolerance: 0.0001, source: "equation 29"}
  - {measure: r0_squared, value: 0.3095, tolerance: 0.0002, source: "equation 30, which calls this R0"}
  # These do not follow from the equations, in which only 50,000 of each sex can be infected.
  - {measure: "total:infection_m", value: 105000, source: "reported, for 2018"}
  - {measure: "total:infection_f", value: 75000, source: "reported, for 2018"}
