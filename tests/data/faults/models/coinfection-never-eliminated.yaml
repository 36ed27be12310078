compartments: [S, Is, Ih, Ihs]
infected: [Is, Ihs]
parameters: {Pi: 100, mu: 0.02, bs: 1.5, bh: 0.15, tau: 0.8, d: 0.08, e1: 2, e2: 1.5}
definitions: {N: S+Is+Ih+Ihs, ls: bs*(Is+Ihs)/N, lh: bh*(Ih+e2*Ihs)/N}
flows:
  - {to: S, rate: Pi}
  - {from: S, to: Is, rate: ls*S}
  - {from: S, to: Ih, rate: lh*S}
  - {from: Is, to: Ihs, rate: e1*lh*Is}
  - {from: Ih, to: Ihs, rate: ls*Ih}
  - {from: Is, to: S, rate: tau*Is}
  - {from: Ihs, to: Ih, rate: tau*Ihs}
  - {from: S, rate: mu*S}
  - {from: Is, rate: mu*Is}
  - {from: Ih, rate: (mu+d)*Ih}
  - {from: Ihs, rate: (mu+d)*Ihs}
initial_conditions: {S: 4900, Is: 50, Ih: 50}
horizon: 200
