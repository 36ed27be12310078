# The most active are screened twice a year.
# This shows how to write the lever. Do not rely on its effect, which works through transmission.
extends: fitted.yaml
interventions:
  - {name: screening by group, from: 2027, set: {screening.high: 2}}
