format: 1
description: A 3U CubeSat with torquers alone detumbles, then spins with a long side to the Sun.
extends: mission-torquers
duration: 6 h
spacecraft.rate: "[4, -5, 3] deg/s"
sensors: {gyro: {noise: 0.005 deg/s}, sun_sensor: {noise: 0.5 deg}, magnetometer: {noise: 100 nT}}
guidance: {type: sun, axis: [1, 0, 0]}
modes:
  detumble:
    type: bdot
    until: {safe: {rate_below: 1 deg/s, hold: 60 s}}
  safe: {type: sun_safe, axis: [1, 0, 0]}
expect:
  sun: {of: sun_angle, take: max, after: 4 h, max: 15 deg}    # in eclipse too
study:
  runs: 20
  vary:
    spacecraft.attitude: attitude()
    spacecraft.rate: uniform(-4 deg/s, 4 deg/s)
