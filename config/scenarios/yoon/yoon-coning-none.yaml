description: Adaptive tracking of a coning motion, with no equalization.
paper: Yoon and Tsiotras (2002)
extends: yoon-coning-method1
steering.equalization: none
expect:
  error: {of: error, take: max, after: 4800 s, max: 4.5 deg, claim: much better than without adaptation}
  rms_error: {of: error, take: rms, after: 4800 s, max: 1.1 deg}
  inertia_error:   # 5 % of the norm of the six parameters
    {of: inertia_estimate, minus: [15053, 3000, -1000, 6510, 2000, 11122], combine: norm, take: final,
     max: 1008, claim: the estimate converges}
  power_error: {of: power, minus: power_demand, take: max, max: 0.1 W}
  final_spread: {of: speed_spread, take: final, min: 270, max: 340}
