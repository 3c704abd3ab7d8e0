description: The coning motion under the model-based law, with the exact inertia.
paper: Yoon and Tsiotras (2002)
extends: yoon-coning-method1
controller:
  type: mrp_feedback
  k: 40
  p: 600
  inertia: [[15053, 3000, -1000], [3000, 6510, 2000], [-1000, 2000, 11122]]
expect:
  error: {of: error, take: max, after: 4800 s, max: 0.4 deg}
