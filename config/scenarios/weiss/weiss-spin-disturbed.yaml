description: The spin about a skew axis, against a constant torque.
paper: Weiss et al. (2012)
environment: {constant_torque: [0, 0, 0.2]}
variants:
  so3-0:
    extends: weiss-spin/so3-0
    expect.final_error: {near: 81.6 deg, within: 1 deg}
  so3-3:
    extends: weiss-spin/so3-3
    expect.final_error: {max: 0.01 deg, claim: rejects the torque}
  so3-6:
    extends: weiss-spin/so3-6
    expect.final_error: {near: 1.70 deg, within: 0.1 deg, claim: cannot reject the torque}
  so3-9:
    extends: weiss-spin/so3-9
    expect.final_error: {max: 0.01 deg, claim: rejects the torque}
