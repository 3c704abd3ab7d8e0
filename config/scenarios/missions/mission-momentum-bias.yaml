format: 1
description: A 3U CubeSat with one pitch wheel and torquers spins the wheel up, captures nadir and holds it.
extends: mission-torquers
duration: 5 h
period: 1 s
actuators.wheels:
  axes: [[0, 1, 0]]
  spin_inertia: 2.4e-5
  max_torque: 1 mN m
  max_speed: 6000 rpm
  friction: {coulomb: 5e-6}
dumping: {bias: [0, -0.005, 0]}
expect:
  nadir: {of: error, take: max, after: 3 h, max: 3 deg}
  bias: {of: stored_momentum_y, take: final, min: -0.0055, max: -0.0045}
study:
  runs: 20
  vary:
    spacecraft.attitude: attitude()
    spacecraft.rate: uniform(-0.3 deg/s, 0.3 deg/s)
