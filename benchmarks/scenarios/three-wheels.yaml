format: 1
description: The loop that is timed beside Basilisk.
duration: 100 s
period: 0.1 s
spacecraft:
  inertia: [900, 800, 600]
  attitude: {mrp: [0.1, 0.2, -0.3]}
  rate: [0.001, -0.01, 0.03]
actuators:
  wheels:
    axes: [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
    spin_inertia: 0.0796
    speed: [100 rpm, 200 rpm, 300 rpm]
controller: {type: mrp_feedback, k: 3.5, p: 30}
