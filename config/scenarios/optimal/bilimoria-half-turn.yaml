description: A symmetric body makes a half turn in the least time, by nutating to use all three torques.
paper: Bilimoria and Wie (1993)
duration: 5 s
period: 0.0025 s
spacecraft:
  inertia: [1, 1, 1]
actuators:
  thrusters: {max_torque: 1}
guidance:
  type: optimal
  attitude: {axis: [0, 0, 1], angle: 180 deg}
  inertia: [1, 1, 1]
  reserve: 0    # the published problem has no feedback
controller: {type: auto, inertia_scale: 1}
expect:
  planned_time: {near: 3.243 s, within: 1 %, claim: 3.243 s; the eigenaxis slew takes 3.545 s}
  tracking_error: {of: error, take: max, max: 0.1 deg}
