format: 1
description: A 3U CubeSat with torquers alone captures nadir, and holds it against an unknown residual dipole.
duration: 10 h
period: 2 s
seed: 1
orbit: {altitude: 550 km, inclination: 97.6 deg, ascending_node: 337 deg, epoch: 2026-03-20}
spacecraft:
  inertia: [[0.036, 0.0002, 0.0004], [0.0002, 0.038, -0.0003], [0.0004, -0.0003, 0.007]]
  attitude: {axis: [1, 2, 3], angle: 130 deg}
  rate: "[0.2, -0.2, 0.2] deg/s"
  residual_dipole: [0.002, -0.001, 0.002]    # 3 mA m², whose torque rivals the gravity gradient's
actuators:
  torquers: {max_dipole: 0.2}
sensors:
  gyro: {noise: 0.005 deg/s}
  star_tracker: {noise: 0.2 deg}    # stands for a coarse attitude from the Sun and the field
  magnetometer: {noise: 100 nT}
environment: {gravity_gradient: true}
guidance: {type: nadir}
controller: {type: auto, inertia_scale: 0.03}
expect:
  nadir: {of: error, take: max, after: 7 h, max: 15 deg}
  dipole_x: {of: residual_dipole_x, take: final, min: 0.0018, max: 0.0022}
study:
  runs: 20
  vary:
    spacecraft.attitude: attitude()
    spacecraft.rate: uniform(-0.3 deg/s, 0.3 deg/s)
