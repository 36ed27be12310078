# A staged model of syphilis, for women and men: 54 compartments.
time_unit: year
strata:
  sex: [women, men]
  activity: [low, medium, high]
compartments:
  U: never infected
  E: incubating
  P: primary
  S: secondary
  A: early latent
  L: late latent
  T: tertiary
  R: treated late, and protected
  V: treated before, and susceptible
infected: [E, P, S, A, L, T]
parameters:
  population: 1e6
  share: {by: [sex, activity], value: [[0.85, 0.14, 0.01], [0.80, 0.18, 0.02]]}
  partners: {by: activity, value: [0.6, 3, 20]}
  partner_scale: 1
  beta: 0.6
  like_with_like: 0.3
  mu: 1/35
  turnover: 0.1
  onset: 365/25
  to_secondary: 365/46
  to_latent: 365/108
  leave_early_latent: 365/186
  relapse: 0.25
  to_tertiary: 0.01
  waning: 1/5
  background: 0.15
  seek_primary: {by: sex, value: [0.13, 0.20]}
  seek_secondary: 0.20
  seek_tertiary: 0.1
  screening: {by: [sex, activity], value: [[0.02, 0.02, 0.2], [0.02, 0.02, 0.05]]}
  linked: 0.89
  cure: 0.95
  fertility: {by: sex, value: [0.10, 0]}
  antenatal: 0.90*0.66*0.78
definitions:
  N: U + E + P + S + A + L + T + R + V
  offered: partner_scale*partners*N
  all_offered: sum(offered over activity)
  sought: (sex != sex')*offered*(like_with_like*(activity == activity') + (1 - like_with_like)*offered'/all_offered')
  formed: sqrt(sought*sought')
  infectious: (P + S)/N
  force: beta*sum(formed*infectious' over sex' activity')/N
  reached: screening*linked + fertility*antenatal
  prevalence: sum(P + S + A + L + T)/sum(N)
flows:
  - {name: entry, to: U, rate: mu*share*population/2}
  - {name: first_infection, from: U, to: E, rate: force*U}
  - {name: reinfection, from: V, to: E, rate: force*V}
  - {from: E, to: P, rate: onset*E}
  - {from: P, to: S, rate: to_secondary*P}
  - {from: S, to: A, rate: to_latent*S}
  - {from: A, to: S, rate: relapse*leave_early_latent*A}
  - {from: A, to: L, rate: (1 - relapse)*leave_early_latent*A}
  - {from: L, to: T, rate: to_tertiary*L}
  - {from: E, to: U, rate: background*E}
  - {from: P, to: V, rate: (cure*(0.85*reached + to_secondary*seek_primary/(1 - seek_primary)) + background)*P}
  - {from: S, to: V, rate: (cure*(0.96*reached + to_latent*seek_secondary/(1 - seek_secondary)) + background)*S}
  - {from: A, to: V, rate: (cure*0.9*reached + background)*A}
  - {from: L, to: R, rate: (cure*0.9*reached + background)*L}
  - {from: T, to: R, rate: cure*(0.9*reached + seek_tertiary)*T}
  - {from: R, to: V, rate: waning*R}
moves:
  - {name: exit, rate: mu}
  - {name: change_of_group, along: activity, rate: turnover*share.activity'}
initial_conditions: {U: 0.99*share*population/2, P: 0.01*share*population/2}
horizon: 60
