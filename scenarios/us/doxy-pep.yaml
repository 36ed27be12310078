# A quarter of the most active MSM use doxy-PEP. Its price is assumed.
# This shows how to write the lever. Do not rely on its effect, which works through transmission.
extends: fitted.yaml
parameters: {cost_doxy: 200}
interventions:
  - {name: doxy-PEP, from: 2027, set: {doxy_use.msm.high: 0.25}}
