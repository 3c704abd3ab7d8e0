format: 1
description: The whole mission that is timed beside Basilisk. A 6U CubeSat holds an inertial attitude.
duration: 100 s
period: 0.1 s
orbit: {altitude: 500 km, inclination: 51.6 deg, epoch: 2025-01-01}
spacecraft:
  inertia: [0.13, 0.1, 0.05]
  attitude: {mrp: [0.1, 0.2, -0.3]}
  rate: [0.001, -0.01, 0.03]
actuators:
  wheels:
    axes: [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
    spin_inertia: 3e-5
    speed: [1000 rpm, -2000 rpm, 1500 rpm]
  torquers: {max_dipole: 0.4}
sensors:
  gyro: {noise: 0.002 deg/s}
  star_tracker: {noise: 10 arcsec}
  magnetometer: {noise: 100 nT}
environment: {gravity_gradient: true}
estimator: {type: mekf}
controller: {type: mrp_feedback, k: 0.004, p: 0.02, inertia: [0.13, 0.1, 0.05]}
