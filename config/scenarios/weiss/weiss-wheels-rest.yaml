description: SO(3)/0 stops a tumble half a turn from its target, with reaction wheels.
paper: Weiss et al. (2012)
duration: 300 s
period: 0.01 s
spacecraft:
  inertia: [11.5, 9.833333333, 6.5]   # J3, and the wheels' inertia about their diameters
  rate: [1, -1, 0.5]
actuators:
  wheels: {spin_inertia: 1, drive: speed}   # the paper commands each wheel's acceleration
guidance:
  type: hold
  attitude: {axis: [1, 0, 0], angle: 180 deg}
controller: {type: fgac}
expect:
  settling_weiss: {min: 24 s, max: 30 s, claim: about 30 s}
  wheel_speed_error: {of: wheel_speed, minus: [12.5, 10.833, -3.75], take: final, max: 0.01}
