format: 1
description: A satellite with two flexible wings and a sloshing tank slews through 60° and must come to rest.
duration: 400 s
period: 0.1 s
seed: 1
spacecraft:
  inertia: [120, 60, 140]
  flexible_modes:
    wings_bending: {frequency: 0.12 Hz, damping: 0.003, axis: [1, 0, 0], inertia: 70}
    wings_in_plane: {frequency: 0.4 Hz, damping: 0.003, axis: [0, 0, 1], inertia: 60}
  slosh:
    tank: {mass: 20 kg, position: [0, 0, 0.5], frequency: 0.05 Hz}
actuators:
  wheels:
    axes: [[1, 1, 1], [-1, 1, 1], [-1, -1, 1], [1, -1, 1]]
    spin_inertia: 0.02
    max_torque: 0.2 N m
    max_speed: 6000 rpm
sensors:
  gyro: {noise: 0.001 deg/s}
  star_tracker: {noise: 5 arcsec}
guidance: {type: hold, attitude: {axis: [2, 1, 1], angle: 60 deg}}
controller: {type: fgac, inertia_scale: 100}
expect:
  settling_time: {max: 150 s}
  residual_error: {of: error, take: max, after: 300 s, max: 0.02 deg}
  residual_rate: {of: rate, combine: norm, take: max, after: 300 s, max: 0.01 deg/s}
study:
  runs: 20
