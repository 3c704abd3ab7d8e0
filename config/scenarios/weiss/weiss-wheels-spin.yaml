description: SO(3)/9 spins up about a skew axis with reaction wheels.
paper: Weiss et al. (2012)
extends: weiss-wheels-rest
spacecraft.rate: [0, 0, 0]
guidance: {type: spin, rate: [0.5, -0.5, -0.3]}
controller: {type: ebac, anti_windup: none}
expect:
  stay: {of: error, take: settle, level: 0.05, min: 55 s, max: 100 s, claim: within about 100 s}
  wheel_speed_error: {of: wheel_speed, minus: [-6.25, 5.417, 2.25], take: final, max: 0.01}
