compartments: [S, A, B, AB]
infected: [A, B, AB]
parameters: {ba: 3, bb: 2, g: 1}
flows:
  - {from: S, to: A, rate: ba*S*(A+AB)}
  - {from: S, to: B, rate: bb*S*(B+AB)}
  - {from: A, to: AB, rate: bb*A*(B+AB)}
  - {from: B, to: AB, rate: ba*B*(A+AB)}
  - {from: A, to: S, rate: g*A}
  - {from: B, to: S, rate: g*B}
  - {from: AB, to: A, rate: g*AB}
  - {from: AB, to: B, rate: g*AB}
initial_conditions: {S: 0.98, A: 0.01, B: 0.01}
horizon: 30
