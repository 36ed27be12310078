# Symptoms appear a tenth more slowly from 2021.
extends: fitted.yaml
interventions:
  - {from: 2021, scale: {w: 0.9}}
