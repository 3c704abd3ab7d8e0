format: 1
description: A 3U CubeSat detumbles on torquers, finds the Sun, then holds nadir on wheels for two orbits.
duration: 22710 s    # four orbits
period: 1 s
seed: 1
orbit: {altitude: 500 km, inclination: 97.4 deg, ascending_node: 300 deg}
spacecraft:
  inertia: [[0.036, 0.0002, 0.0004], [0.0002, 0.035, -0.0003], [0.0004, -0.0003, 0.007]]
  rate: [9 deg/s, -10 deg/s, 6.63 deg/s]    # 15 deg/s in all
  box: {size: [0.1, 0.1, 0.34], centre: [0.002, -0.001, 0.015]}
  residual_dipole: [0.004, -0.003, 0.008]
actuators:
  wheels:
    spin_inertia: 3e-6
    max_torque: 0.2 mN m
    max_speed: 6000 rpm
    friction: {viscous: 2e-9}
  torquers: {max_dipole: 0.2}
sensors:    # the filter uses those that are named, so there is no star tracker
  gyro: {noise: 0.002 deg/s, bias: [40 deg/h, -30 deg/h, 50 deg/h], bias_walk: 2e-7}
  sun_sensor: {noise: 0.2 deg}
  magnetometer: {noise: 100 nT}
environment:
  gravity_gradient: true
  atmosphere: {density: 1e-12}
  solar_pressure: true
estimator: {type: mekf}
guidance: {type: nadir}
controller: {type: fgac, integrators: 3, inertia_scale: 0.02}
modes:
  detumble:
    type: bdot
    until: {sun_safe: {rate_below: 0.5 deg/s, hold: 60 s}}
  sun_safe:
    type: sun_safe
    axis: [1, 0, 0]
    until:
      nadir: {sun_seen: true, hold: 600 s}
      detumble: {rate_above: 5 deg/s}
  nadir:
    type: pointing
    until: {detumble: {rate_above: 5 deg/s}}
expect:    # the last two orbits begin at 11355 s
  detumbled: {of: mode, take: first_above, level: 0.5, max: 5677 s}
  nadir_error: {of: error, take: max, after: 11355 s, max: 1 deg}
  knowledge: {of: estimate_error, take: max, after: 11355 s, max: 0.8 deg}
  wheel_speed: {of: wheel_speed, take: max, after: 11355 s, max: 1000 rpm}
study:
  runs: 20
  vary:
    spacecraft.attitude: attitude()
    spacecraft.rate: uniform(-8.66 deg/s, 8.66 deg/s)    # up to 15 deg/s in all
