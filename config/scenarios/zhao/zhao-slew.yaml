description: RCAC commands the gimbal rates of a CMG pyramid through a slew of 150°.
paper: Zhao et al. (2019)
duration: 50 s
period: 0.1 s
substeps: 4
spacecraft:
  inertia: [10, 8.333333333, 5]
actuators:
  cmgs:   # equation (32), with faces at 54°
    gimbal_axes: [[0, 0.809017, 0.587785], [-0.809017, 0, 0.587785], [0, -0.809017, 0.587785], [0.809017, 0, 0.587785]]
    spin_axes: [[1, 0, 0], [0, 1, 0], [-1, 0, 0], [0, -1, 0]]
    spin_inertia: 0.02
    transverse_inertia: 0.012
    speed: 600
guidance: {type: hold, attitude: {axis: [1, 1, 1], angle: -150 deg}}
controller: {type: rcac}
expect:
  settling_time: {level: 3 deg, min: 7.5 s, max: 12.3 s, claim: 12.3 s, reproduced: false,
                  remark: Faster. This is the minimiser of (29); the printed update is slower.}
  final_error: {take: mean, after: 49 s, max: 1e-4 deg, claim: 1.1e-7 deg}
  first_rates: {of: gimbal_rate, minus: [-0.1832, -0.5784, -0.1475, 0.2477], take: first, after: 0.5 s, max: 0.001}
