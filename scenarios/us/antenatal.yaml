# Nearly every pregnant woman is tested and treated, and most are tested again late in pregnancy.
extends: fitted.yaml
interventions:
  - {name: antenatal care, from: 2027, set: {antenatal_tested: 0.98, antenatal_treated: 0.95, retest: 0.8}}
