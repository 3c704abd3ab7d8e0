description: The variable adaptation gain on the disturbance estimate too, within 1 N m.
paper: Cruz et al. (2011)
extends: cruz-disturbance-windup
controller.vag_inertia: 10 /s   # 0.1 for each sample
expect:
  peak_torque: {max: 1}
variants:
  both:
    controller.vag_disturbance: 10 /s
    expect.settling_cruz: {max: 10 s, claim: proposed as the cure}
    expect.final_error.max: 1 deg
  inertia-only:
    expect.settling_cruz.max: 30 s
    expect.final_error.max: 0.01 deg
  slow:
    controller.vag_inertia: 0.1 /s
    controller.vag_disturbance: 0.1 /s
    expect.settling_cruz.never: true
