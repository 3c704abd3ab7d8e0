description: A rigid body turns 150° about x in the least time, and leaves the eigenaxis to do so.
paper: Betts (2010)
duration: 40 s
period: 0.02 s
spacecraft:
  inertia: [5621, 4547, 2364]
actuators:
  thrusters: {max_torque: 50}
guidance:
  type: optimal
  attitude: {axis: [1, 0, 0], angle: 150 deg}
  inertia: [5621, 4547, 2364]
  reserve: 0    # the published problem has no feedback
controller: {type: auto, inertia_scale: 4000}
expect:
  planned_time: {near: 28.630 s, within: 1 %, claim: 28.630 s; the eigenaxis slew takes 34.31 s}
  tracking_error: {of: error, take: max, max: 0.1 deg}
