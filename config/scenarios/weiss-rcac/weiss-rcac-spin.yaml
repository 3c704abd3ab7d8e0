description: RCAC brings a body from rest to a spin of 0.1 rad/s.
paper: Weiss et al. (2012)
extends: weiss-rcac-rest
guidance.type: spin
expect:
  settling_weiss: {min: 32 s, max: 44 s, claim: tracks}
variants:
  x: {guidance.rate: [0.1, 0, 0]}
  y: {guidance.rate: [0, 0.1, 0]}
  z: {guidance.rate: [0, 0, 0.1]}
  skew: {guidance.rate: [0.057735, 0.057735, 0.057735]}
