description: SO(3)/0 spins up about a principal axis.
paper: Weiss et al. (2012)
extends: weiss-rest/so3-0
guidance: {type: spin, rate: [0, 0, 0.3]}
expect:
  settling_weiss: {min: 42 s, max: 55 s, claim: tracks}
  final_error: {max: 0.01 deg}
