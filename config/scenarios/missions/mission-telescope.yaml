format: 1
description: A space telescope with flexible arrays turns 5° to a new target, and holds it to a fraction of an arcsecond.
duration: 100 min
period: 0.2 s
command_delay: 0.1 s
seed: 1
orbit: {altitude: 560 km, inclination: 28.5 deg, epoch: 2026-03-20}
spacecraft:
  inertia: [[5200, 60, -40], [60, 4800, 90], [-40, 90, 2100]]    # the boresight is z
  attitude: &first {euler: "[40, 20, 30] deg", sequence: ZYX}
  flexible_modes:
    array_bending: {frequency: 0.55 Hz, damping: 0.005, axis: [1, 0, 0], inertia: 600}
    array_in_plane: {frequency: 0.6 Hz, damping: 0.005, axis: [0, 0, 1], inertia: 350}
  box: {size: [2.2, 2.2, 6], centre: [0, 0.05, 0.3], specular: 0.4, diffuse: 0.2}
  residual_dipole: [3, -2, 5]
actuators:
  wheels:
    axes: [[1, 1, 1], [-1, 1, 1], [-1, -1, 1], [1, -1, 1]]
    momentum: 45 N m s
    max_speed: 5000 rpm
    max_torque: 0.4 N m
  torquers: {max_dipole: 250}
sensors:
  gyro: {angle_random_walk: 0.0002 deg/√h, bias: "[0.02, -0.01, 0.01] deg/h"}
  star_tracker: {noise: "[0.1, 0.1, 1] arcsec", period: 1 s}
estimator: {type: mekf}
environment: {gravity_gradient: true, solar_pressure: true, atmosphere: {density: 3e-13}}
guidance:
  type: eigenaxis
  start: *first
  attitude: {euler: "[44, 23, 30] deg", sequence: ZYX}
  max_rate: 0.1 deg/s
  max_acceleration: 0.0015 deg/s^2
controller:
  type: quaternion_pd
  inertia: [5000, 5000, 2000]
  kp: [560, 560, 230]
  kd: [2100, 2100, 850]
  ki: [12, 12, 5]
  torque_filter: {low_pass: 0.6 Hz, notch: 0.62 Hz}
expect:
  gain_margin: {min: 6 dB}
  phase_margin: {min: 30 deg}
  accuracy: {take: ape, boresight: [0, 0, 1], confidence: 95 %, after: 600 s, max: 0.5 arcsec}
  jitter: {take: rpe, boresight: [0, 0, 1], window: 10 s, confidence: 95 %, after: 600 s, max: 0.1 arcsec}
study:
  runs: 20
