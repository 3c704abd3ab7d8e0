description: The coning motion with the inertia 20 % low and no adaptation.
paper: Yoon and Tsiotras (2002)
extends: yoon-coning-method1
controller.adaptation: 0
expect:
  error: {of: error, take: max, after: 4800 s, min: 11 deg, max: 16 deg, claim: poor tracking}
variants:
  method1:
  method2: {steering.equalization: method2}
  none: {steering.equalization: none}
