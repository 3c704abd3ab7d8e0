description: RCAC against an unknown constant torque, up to the limit of the thrusters.
paper: Weiss et al. (2012)
extends: weiss-rcac-rest
expect:
  settling_weiss: {claim: rejected up to 1 N m}
variants:
  100mNm:
    expect.settling_weiss.max: 40 s
    variants:
      x: {environment.constant_torque: [0.1, 0, 0]}
      y: {environment.constant_torque: [0, 0.1, 0]}
      z: {environment.constant_torque: [0, 0, 0.1]}
  500mNm:
    expect.settling_weiss.max: 80 s
    variants:
      x: {environment.constant_torque: [0.5, 0, 0]}
      y: {environment.constant_torque: [0, 0.5, 0]}
      z: {environment.constant_torque: [0, 0, 0.5]}
  900mNm:
    expect.settling_weiss.max: 170 s
    variants:
      x: {environment.constant_torque: [0.9, 0, 0]}
      y: {environment.constant_torque: [0, 0.9, 0]}
      z: {environment.constant_torque: [0, 0, 0.9]}
  1000mNm:
    expect.settling_weiss.never: true
    expect.settling_weiss.reproduced: false
    expect.settling_weiss.remark: The disturbance takes all the torque, and leaves none to brake with.
    variants:
      x: {environment.constant_torque: [1, 0, 0]}
      y: {environment.constant_torque: [0, 1, 0]}
      z: {environment.constant_torque: [0, 0, 1]}
