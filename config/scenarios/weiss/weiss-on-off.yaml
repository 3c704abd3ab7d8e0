description: The 40° slew with on-off thrusters. The set-up is ours; the estimators tumble.
paper: Weiss et al. (2012)
duration: 400 s
actuators.thrusters: {mode: on_off, max_torque: 0.5}
variants:
  so3-0:
    extends: weiss-rest/so3-0
    expect.settling_weiss.max: 25 s
    expect.late_error: &held {of: error, take: max, after: 300 s, max: 0.1 deg}
  so3-3:
    extends: weiss-rest/so3-3
    expect.settling_weiss.max: 110 s
    expect.late_error: *held
  so3-6: {extends: weiss-rest/so3-6, expect.settling_weiss.never: true}
  so3-9: {extends: weiss-rest/so3-9, expect.settling_weiss.never: true}
