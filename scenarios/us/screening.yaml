# The most active women and men are screened twice as often.
# This shows how to write the lever. Do not rely on its effect, which works through transmission.
extends: fitted.yaml
interventions:
  - {name: screening by group, from: 2027, scale: {screening.high: 2}}
