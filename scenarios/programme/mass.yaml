# One round treats 60% of everyone, with no test. Its price is assumed.
# This shows how to write the lever. Do not rely on its effect, which works through transmission.
extends: fitted.yaml
parameters: {cost_mass: 1}
interventions:
  - {name: mass treatment, from: 2027, until: 2028, set: {mass_coverage: 0.6}}
