description: A spin about a skew axis, which needs a steady torque, within 1 and 0.1 N m.
paper: Cruz et al. (2011)
extends: cruz-vag
duration: 400 s
guidance.rate: [0.057735027, 0.057735027, 0.057735027]
expect:
  final_error: {max: 0.1 deg}
  steady_torque: {of: torque, take: final, near: 0.0124, within: 2 %, claim: 0.0124 N m}
variants:
  "1":
    expect.settling_cruz: {max: 30 s, claim: converges}
    expect.peak_torque.max: 1
    variants: &methods
      cutoff:
      scaling: {controller.saturation: scaling}
  "0.1":
    actuators.thrusters.max_torque: 0.1
    expect.settling_cruz: {max: 160 s, claim: converges}
    expect.peak_torque.max: 0.1
    variants: *methods
