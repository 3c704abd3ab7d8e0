description: A constant torque that the bounded attitude gain cannot hold.
paper: Cruz et al. (2011)
extends: cruz-rest
duration: 400 s
environment: {constant_torque: [0.2, 0.2, 0.2]}
expect:
  late_error: {of: error, take: max, after: 200 s, min: 90 deg}
  peak_torque: {max: 0.999}
variants:
  nominal: {expect.late_error.claim: ends in a spin}
  small-weights:
    controller.weights: [0.1, 0.2, 0.3]
    expect.late_error.claim: a tenth of A stops the spin
    expect.late_error.reproduced: false
    expect.late_error.remark: The scale of A cancels. A δ of 0.7 does stop it.
  large-delta:
    controller.delta: 0.7
    expect.late_error: {of: error, take: max, after: 200 s, near: 51.9 deg, within: 0.5 deg}
