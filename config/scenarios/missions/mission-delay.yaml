format: 1
description: The slew of first-slew with slow, late sensors and a late command, 0.6 s round the loop.
extends: first-slew
duration: 240 s
command_delay: 0.4 s
sensors.gyro.delay: 0.2 s
sensors.star_tracker.period: 0.5 s
sensors.star_tracker.delay: 0.5 s
controller: {type: fgac, inertia_scale: 2}
expect:
  settling_time: {max: 120 s}
  residual_error: {of: error, take: max, after: 180 s, max: 0.1 deg}
  residual_rate: {of: rate, combine: norm, take: max, after: 180 s, max: 0.05 deg/s}
study:
  runs: 20
