format: 1
description: A boom unfolds in mid-slew and makes the inertia five times as large. Then comes a second slew.
duration: 400 s
period: 0.1 s
seed: 1
spacecraft:
  inertia: [2.4, 2.1, 1.6]
  deployments:
    boom: {at: 10 s, duration: 20 s, inertia: [[12, 0, 0.6], [0, 12, 0.3], [0.6, 0.3, 1.9]]}
actuators:
  wheels:
    axes: [[1, 1, 1], [-1, 1, 1], [-1, -1, 1], [1, -1, 1]]
    spin_inertia: 0.0008
    max_torque: 20 mN m
    max_speed: 6000 rpm
sensors:
  gyro: {noise: 0.002 deg/s}
  star_tracker: {noise: 10 arcsec}
guidance:
  type: sequence
  steps:
    out: {at: 0 s, attitude: {axis: [2, 1, 1], angle: 90 deg}}
    back: {at: 200 s, attitude: {}}
controller: {type: mrp_adaptive, inertia_scale: 2}
expect:    # each slew within 1° in 70 s
  first_slew: {of: error, take: settle, level: 1 deg, before: 199 s, max: 70 s}
  settling_time: {max: 270 s}
  final_error: {max: 0.1 deg}
study:
  runs: 20
