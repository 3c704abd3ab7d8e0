description: IPACS for one orbit under the model-based law, with the exact inertia.
paper: Yoon and Tsiotras (2002)
extends: yoon-orbit-method1
controller:
  type: mrp_feedback
  k: 40
  p: 600
  inertia: [[15053, 3000, -1000], [3000, 6510, 2000], [-1000, 2000, 11122]]
expect:
  settling_time: {max: 300 s}
  error: {of: error, take: max, after: 1500 s, max: 0.01 deg}
  power_error: {of: power, minus: power_demand, take: max, max: 1 W}
variants:
  method1:
  method2: {steering.equalization: method2}
  none: {steering.equalization: none}
