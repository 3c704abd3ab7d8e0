description: The variable adaptation gain within 0.01 N m, on the paper's gains and on gentle ones.
paper: Cruz et al. (2011)
extends: cruz-vag
duration: 4000 s
actuators.thrusters.max_torque: 0.01
expect:
  peak_torque: {max: 0.01}
variants:
  paper:
    expect.settling_cruz: {max: 3000 s, claim: converges}
    variants: &methods
      cutoff:
      scaling: {controller.saturation: scaling}
  gentle:   # asks only for rates that so small a torque can stop
    controller.k1: 0.01
    controller.kp: 0.0016666667
    expect.settling_cruz: {min: 85 s, max: 120 s}
    variants: *methods
