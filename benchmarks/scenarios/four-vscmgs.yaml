format: 1
description: The VSCMG loop that is timed beside Basilisk.
duration: 100 s
period: 0.1 s
spacecraft:
  inertia: [900, 800, 600]
  attitude: {mrp: [0.1, 0.2, -0.3]}
  rate: [0.001, -0.01, 0.03]
actuators:
  vscmgs:
    spin_inertia: 0.2
    transverse_inertia: 0.1
    gimbal_inertia: 0.4
    gimbal_lag: 0.2 s
    speed: [100, 96, 104, 92]
controller: {type: mrp_feedback, k: 3.5, p: 30}
