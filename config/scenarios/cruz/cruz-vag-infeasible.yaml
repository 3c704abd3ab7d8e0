description: The skew spin within 0.005 N m, less than it needs.
paper: Cruz et al. (2011)
extends: cruz-vag-skew
duration: 4000 s
actuators.thrusters.max_torque: 0.005
expect:
  peak_rate: {max: 0.5, claim: stays bounded}
  peak_estimate: {of: inertia_estimate, take: max, max: 2}
  peak_torque: {max: 0.005}
variants:
  paper:
    expect.late_axis_error:   # no steady spin has its axis so far off
      {of: rate, angle_to: [1, 1, 1], take: max, after: 3000 s, min: 60 deg,
       claim: settles about another axis, reproduced: false,
       remark: The axis still wanders at 4000 s. Gains a hundred times smaller do hold one.}
    variants: &methods
      cutoff:
      scaling: {controller.saturation: scaling}
  gentle:
    controller.k1: 0.01
    controller.kp: 0.0016666667
    expect.axis_error: {of: rate, angle_to: [1, 1, 1], take: final, min: 28 deg, max: 42 deg}
    variants: *methods
