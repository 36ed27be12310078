# WHO's formula gives 37 cases per 100,000 births, but they include the adverse births, of which there are 66.
model: programme
start: 2016
end: 2040
parameters: {antenatal_visit: 0.983, antenatal_tested: 0.991, antenatal_treated: 0.959, msm_share: 0, partner_scale: 0.625}
