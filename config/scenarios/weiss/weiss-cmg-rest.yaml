description: SO(3)/0 stops a tumble half a turn from its target, with three orthogonal CMGs.
paper: Weiss et al. (2012)
duration: 40 s
period: 0.002 s
spacecraft:
  inertia: [10, 8.333333333, 5]   # J3
  rate: [1, -1, 0.5]
actuators:
  cmgs:   # the paper gives neither the speed, the spin axes nor the servo
    gimbal_axes: [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
    spin_axes: [[0, 1, -1], [-1, 0, 1], [1, -1, 0]]   # no net momentum, and not singular
    spin_inertia: 0.3
    transverse_inertia: 0.3
    speed: 300 rad/s
    gimbal_lag: 0.01 s
guidance:
  type: hold
  attitude: {axis: [1, 0, 0], angle: 180 deg}
controller: {type: fgac}
steering: {type: singularity_robust, damping: 1.2345679e-4}   # W1 = W2 = I, over (90 N m s)²
expect:
  stay: {of: error, take: settle, level: 0.05, min: 7 s, max: 10 s, claim: about 10 s}
  peak_gimbal_rate: {of: gimbal_rate, take: max, near: 1.97, within: 10 %}
