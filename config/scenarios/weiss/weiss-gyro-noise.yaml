description: The 40° slew with a noisy gyro. The set-up is ours.
paper: Weiss et al. (2012)
duration: 400 s
seed: 1
sensors.gyro.noise: 0.001 rad/s
expect:
  late_error: {of: error, take: max, after: 300 s, max: 0.06 deg}
variants:
  so3-0: {extends: weiss-rest/so3-0}
  so3-3: {extends: weiss-rest/so3-3}
  so3-6: {extends: weiss-rest/so3-6}
  so3-9: {extends: weiss-rest/so3-9}
