format: 1
name: testbed-wheels
description: An air-bearing table on three wheels levels itself and turns through 30°.
duration: 10 s
period: 20 ms
seed: 1
spacecraft:
  inertia: [[0.14, 0.004, -0.002], [0.004, 0.16, 0.003], [-0.002, 0.003, 0.22]]
  attitude: {axis: [1, -1, 0], angle: 5 deg}
actuators:
  wheels:
    spin_inertia: 0.0006
    max_torque: 50 mN m
    max_speed: 4000 rpm
sensors:
  gyro: {noise: 0.03 deg/s, bias: [0.2 deg/s, -0.1 deg/s, 0.15 deg/s]}
  star_tracker: {noise: 0.05 deg, period: 40 ms}    # motion capture
environment:
  air_bearing: {mass: 9 kg, offset: [3.0e-6, -2.0e-6, -5.0e-5], drag: 0.0002}
guidance:
  type: hold
  attitude: {axis: [0, 0, 1], angle: 30 deg}
estimator: {type: mekf}
controller: {type: fgac, inertia_scale: 0.2}
expect:
  final_error: {max: 1 deg}
