format: 1
description: A satellite with four CMGs takes three ground targets in under a minute, by optimal slews that avoid the Sun.
duration: 60 s
period: 0.05 s
seed: 1
orbit:
  altitude: 600 km
  inclination: 97.8 deg
  ascending_node: 0 deg
  anomaly: 42 deg
  greenwich: 345.5 deg
  sun: [0.2, 0.9, 0.4]    # a morning pass over Europe
spacecraft:
  inertia: [[42, 0.8, -0.5], [0.8, 38, 0.6], [-0.5, 0.6, 25]]
  attitude: &calibration {euler: "[-160, -30, -10] deg", sequence: ZYX}    # beyond the Sun
actuators:
  cmgs:
    spin_inertia: 0.006
    speed: 5000 rpm
    max_gimbal_rate: 60 deg/s
    gimbal_lag: 30 ms
sensors:
  gyro: {noise: 0.002 deg/s, bias: [2 deg/h, -1 deg/h, 1.5 deg/h]}
  star_tracker: {noise: 8 arcsec, period: 0.5 s}
environment: {gravity_gradient: true}
estimator: {type: mekf}
guidance:
  type: optimal_targets
  start: *calibration
  inertia: [[41.5, 0.6, -0.4], [0.6, 38.5, 0.5], [-0.4, 0.5, 25.3]]    # as measured before launch
  keep_out: {axis: [0, 0, 1], angle: 40 deg}
  targets:
    naples: {latitude: 40.85 deg, longitude: 14.27 deg, at: 18 s, duration: 5 s}
    venice: {latitude: 45.44 deg, longitude: 12.33 deg, at: 31 s, duration: 5 s}
    barcelona: {latitude: 41.39 deg, longitude: 2.17 deg, at: 47 s, duration: 5 s}
controller: {type: auto, inertia_scale: 35}
expect:
  sun_clearance: {of: keep_out_angle, take: min, min: 40 deg}
  naples: {of: error, take: max, after: 18 s, before: 23 s, max: 0.05 deg}
  venice: {of: error, take: max, after: 31 s, before: 36 s, max: 0.05 deg}
  barcelona: {of: error, take: max, after: 47 s, before: 52 s, max: 0.05 deg}
study:
  runs: 20
