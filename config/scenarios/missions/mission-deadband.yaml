format: 1
description: A 500 kg vehicle on 1 N jets slews, then holds half a degree on the least propellant.
duration: 3000 s
period: 0.1 s
seed: 1
spacecraft: {inertia: [300, 350, 250], attitude: {axis: [1, 1, 1], angle: 30 deg}}
actuators:
  thrusters:
    positions: [[0, 0.8, 0], [0, 0.8, 0], [0, 0, 0.8], [0, 0, 0.8], [0.8, 0, 0], [0.8, 0, 0]]
    directions: [[0, 0, 1], [0, 0, -1], [1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]]
    thrust: 1 N
    mode: pulse_width
    min_on_time: 20 ms
    specific_impulse: 220 s
sensors:
  gyro: {noise: 0.002 deg/s}
  star_tracker: {noise: 20 arcsec}
environment: {constant_torque: [0.001, 0, 0]}
controller: {type: auto, inertia_scale: 300, deadband: 0.5 deg}
expect:
  held: {of: error, take: max, after: 200 s, max: 0.5 deg}
  # To oppose the disturbance, a jet of 0.8 N m must fire for 2.5 s of these 2000 s.
  fired: {of: firing, combine: sum, take: integral, after: 1000 s, max: 5}
study:
  runs: 20
