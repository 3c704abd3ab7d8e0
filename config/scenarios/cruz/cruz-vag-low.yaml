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
  major:
    guidance.rate: [0, 0, 0.1]
    variants:
      paper:
        expect.settling_cruz: {claim: a spin about the major axis is reached too}
        variants: *methods
      gentle: {controller.k1: 0.01, controller.kp: 0.0016666667, expect.settling_cruz.max: 3000 s}
  minor:
    guidance.rate: [0.1, 0, 0]
    expect.settling_cruz:
      {claim: a spin about the minor axis is reached under any limit, reproduced: false,
       remark: "It stays about 70° off, where ω × J ω takes all the torque. At 0.02 N m it converges."}
    variants:
      paper: {variants: *methods}
      gentle: {controller.k1: 0.01, controller.kp: 0.0016666667, expect.settling_cruz.never: true}
