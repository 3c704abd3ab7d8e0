format: 1
description: A satellite with four CMGs takes four ground targets, and keeps its telescope from the Sun.
duration: 330 s
period: 0.1 s
seed: 1
orbit:
  altitude: 600 km
  inclination: 97.8 deg
  ascending_node: 0 deg
  anomaly: 35 deg
  greenwich: 345 deg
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
  type: ground_targets
  start: *calibration
  max_rate: 3 deg/s
  max_acceleration: 0.5 deg/s^2
  keep_out: {axis: [0, 0, 1], angle: 40 deg}
  targets:
    naples: {latitude: 40.85 deg, longitude: 14.27 deg, at: 110 s, duration: 20 s}
    venice: {latitude: 45.44 deg, longitude: 12.33 deg, at: 170 s, duration: 20 s}
    stuttgart: {latitude: 48.78 deg, longitude: 9.18 deg, at: 230 s, duration: 20 s}
    amsterdam: {latitude: 52.37 deg, longitude: 4.9 deg, at: 300 s, duration: 20 s}
controller: {type: mrp_feedback, inertia: [40, 40, 25], k: 160, p: 70}    # about 1 rad/s
steering: {type: generalized_robust}
expect:
  sun_clearance: {of: keep_out_angle, take: min, min: 40 deg}
  naples: {of: error, take: max, after: 110 s, before: 130 s, max: 0.05 deg}
  venice: {of: error, take: max, after: 170 s, before: 190 s, max: 0.05 deg}
  stuttgart: {of: error, take: max, after: 230 s, before: 250 s, max: 0.05 deg}
  amsterdam: {of: error, take: max, after: 300 s, before: 320 s, max: 0.05 deg}
study:
  runs: 20
