description: The 40° slew with thrusters that ignore small commands. The set-up is ours.
paper: Weiss et al. (2012)
duration: 400 s
actuators.thrusters: {deadzone: 0.01}
expect:
  settling_weiss: {max: 400 s}
  late_error: {of: error, take: max, after: 300 s, max: 0.4 deg}
variants:
  so3-0: {extends: weiss-rest/so3-0, expect.late_error.max: 2 deg}
  so3-3: {extends: weiss-rest/so3-3}
  so3-6: {extends: weiss-rest/so3-6}
  so3-9: {extends: weiss-rest/so3-9}
