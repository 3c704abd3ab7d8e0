description: The 40° slew against a sinusoidal torque, without and with its internal model.
paper: Weiss et al. (2012)
duration: 600 s
environment:
  harmonic_torques:
    wobble: {amplitude: [0.1, 0.1, 0.1], frequency: 0.5 rad/s}
expect:
  late_error: {of: error, take: max, after: 500 s, within: 10 %}
variants:
  so3-0: {extends: weiss-rest/so3-0, expect.late_error.near: 8.12 deg}
  so3-3: {extends: weiss-rest/so3-3, expect.late_error.near: 3.78 deg}
  so3-6: {extends: weiss-rest/so3-6, expect.late_error.near: 1.73 deg}
  so3-9: {extends: weiss-rest/so3-9, expect.late_error.near: 1.72 deg}
  model:
    extends: weiss-rest/so3-9
    controller.harmonics: [0.5 rad/s]
    expect.late_error:
      {of: error, take: max, after: 500 s, max: 0.01 deg, claim: a known frequency is rejected}
