# The same, and most women are tested again late in pregnancy.
extends: antenatal.yaml
interventions:
  - {name: repeat test, from: 2027, set: {retest: 0.8}}
