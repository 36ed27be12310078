# treatments_per_infected_pregnancy must equal share_treated, and be at most 1. The coverage is made up.
model: programme
start: 2026
end: 2030
add:
  definitions:
    antenatal_treatments_of_infected: sum((sex == women)*(reached - screening*linked*penicillin)*(detect_primary*P + detect_secondary*S + detect_later*(A + L + T)))
    treatments_per_infected_pregnancy: antenatal_treatments_of_infected/infected_births
    share_treated: treated_births/infected_births
parameters: {msm_share: 0, antenatal_visit: 0.98, antenatal_tested: 0.95, antenatal_treated: 0.95}
interventions:
  - {from: 2027, set: {retest: 0.8}}
