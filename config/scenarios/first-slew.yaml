format: 1
name: first-slew
description: A small satellite with four wheels and an imperfect gyro slews through 120°.
duration: 120 s
period: 0.1 s
seed: 1
spacecraft:
  inertia: [[2.4, 0.05, -0.08], [0.05, 2.1, 0.04], [-0.08, 0.04, 1.6]]
actuators:
  wheels:
    axes: [[1, 1, 1], [-1, 1, 1], [-1, -1, 1], [1, -1, 1]]
    spin_inertia: 0.0008
    max_torque: 20 mN m
    max_speed: 6000 rpm
sensors:
  gyro:
    noise: 0.005 deg/s
    bias: [5 deg/h, -3 deg/h, 4 deg/h]
    misalignment: {axis: [1, -2, 1], angle: 0.5 deg}
  star_tracker: {noise: 10 arcsec}
guidance:
  type: hold
  attitude: {axis: [1, 2, 3], angle: 120 deg}
controller:
  type: fgac
  inertia_scale: 2    # a rough guess is enough: the gains follow from it and the wheels' limits
expect:
  settling_time: {max: 90 s}
  final_error: {max: 0.1 deg}
