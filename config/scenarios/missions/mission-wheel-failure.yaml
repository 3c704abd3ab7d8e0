format: 1
description: One of four wheels dies in the middle of a 120° slew. Steering notices and does without it.
extends: first-slew
actuators.wheels.friction: {coulomb: 0.1 mN m, viscous: 2e-7}
controller: {type: fgac, integrators: 3, inertia_scale: 2}
faults:
  bearing: {type: wheel_dead, wheel: 1, at: 8 s}
expect:
  final_error: {max: 0.1 deg}
  settling_time: {max: 70 s}
  rate_at_the_fault: {of: rate, combine: norm, take: first, after: 8 s, min: 3 deg/s}
  noticed: {of: failed, take: first_above, level: 0.5, min: 8 s, max: 15 s}
  wheels_given_up: {of: failed, combine: sum, take: max, max: 1}
study:
  runs: 20
