description: RCAC learns to turn a body through 40° with thrusters of 1 N m.
paper: Weiss et al. (2012)
duration: 600 s
period: 0.1 s
spacecraft:
  inertia: [10, 8.333333333, 5]
actuators:
  thrusters: {max_torque: 1}
guidance: {type: hold, attitude: {axis: [1, 1, 1], angle: 40 deg}}
controller: {type: rcac}
expect:
  settling_weiss: {min: 27 s, max: 34 s, claim: converges}
  bursts: {of: error, take: max, after: 100 s, max: 2 deg}
