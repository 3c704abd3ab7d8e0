description: Adaptive tracking of a coning motion from 120 % of the inertia.
paper: Yoon and Tsiotras (2002)
extends: yoon-coning-method1
controller.inertia: [[18063.6, 3600, -1200], [3600, 7812, 2400], [-1200, 2400, 13346.4]]
expect:
  error: {of: error, take: max, after: 4800 s, max: 4.5 deg, claim: much better than without adaptation}
  inertia_error:   # 5 % of the norm of the six parameters
    {of: inertia_estimate, minus: [15053, 3000, -1000, 6510, 2000, 11122], combine: norm, take: final,
     max: 1008, claim: the estimate converges}
