description: RCAC commands the accelerations of three wheels, for a slew and for four spins.
paper: Weiss et al. (2012)
extends: weiss-rcac-rest
duration: 1000 s
spacecraft.inertia: [9.9, 8.233333333, 4.9]   # J3 with the wheels
actuators:
  wheels: {spin_inertia: 0.1, max_torque: 0.01, drive: speed}   # 0.1 rad/s²
expect:
  settling_weiss: {within: 15 %, claim: converges}
variants:
  rest: {expect.settling_weiss.near: 111 s}
  spin:
    guidance.type: spin
    variants:
      x: {guidance.rate: [0.1, 0, 0], expect.settling_weiss.near: 575 s}
      y: {guidance.rate: [0, 0.1, 0], expect.settling_weiss.near: 568 s}
      z: {guidance.rate: [0, 0, 0.1], expect.settling_weiss.near: 397 s}
      skew: {guidance.rate: [0.057735, 0.057735, 0.057735], expect.settling_weiss.near: 387 s}
