# The eight parameters of the paper's Table 2. It gives no ranges, so each is within 25% of its value.
#   syphsim sensitivity prcc.yaml --measure r0 --samples 3000
name: china-table-2
model: seirs
uncertainty:
  c1: [0.75*c1, 1.25*c1]
  c2: [0.75*c2, 1.25*c2]
  beta1: [0.75*beta1, 1.25*beta1]
  beta2: [0.75*beta2, 1.25*beta2]
  w: [0.75*w, 1.25*w]
  gamma: [0.75*gamma, 1.25*gamma]
  alpha: [0.75*alpha, 1.25*alpha]
  delta: [0.75*delta, 1.25*delta]
