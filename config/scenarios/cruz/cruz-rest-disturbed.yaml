description: The torque-bounded law keeps an offset under a constant torque.
paper: Cruz et al. (2011)
extends: cruz-rest
duration: 400 s
environment: {constant_torque: [0.1, 0.1, 0.1]}
expect:
  final_error: {near: 33.56 deg, within: 0.5 deg}
  peak_torque: {max: 0.999}
variants:
  nominal: {expect.final_error.claim: keeps an offset}
  small-weights:
    controller.weights: [0.1, 0.2, 0.3]
    expect.final_error.claim: a tenth of A lessens the offset
    expect.final_error.reproduced: false
    expect.final_error.remark: K_p is α / tr A, so the scale of A cancels.
  large-delta: {controller.delta: 0.7, expect.final_error.near: 23.29 deg}
