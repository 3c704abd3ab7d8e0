description: The torque-bounded law stops a tumble half a turn from its target, within 1 N m.
paper: Cruz et al. (2011)
duration: 200 s
period: 0.01 s
spacecraft:
  inertia: [[5, -0.1, -0.5], [-0.1, 2, 1], [-0.5, 1, 3.5]]
  rate: [1, -1, 0.5]
actuators:
  thrusters: {max_torque: 1}
guidance:
  type: hold
  attitude: {axis: [1, 0, 0], angle: 180 deg}
controller: {type: fgac, delta: 0.5}
expect:
  settling_cruz: {min: 32 s, max: 39 s, claim: converges}
  peak_torque: {min: 0.75, max: 0.85, claim: never saturates}
