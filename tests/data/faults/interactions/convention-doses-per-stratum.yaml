strata: {age: [kid, adult, old]}
compartments: [S, V]
parameters: {w: 0}
flows: [{from: V, to: S, rate: w*V}]
events: [{name: doses, at: 1, move: {from: S, to: V, share: "min(1, 1000/S)"}}]
initial_conditions: {S: {kid: 2000, adult: 6500, old: 1500}}
horizon: 2
