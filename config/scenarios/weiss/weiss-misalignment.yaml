description: The 40° slew with the thrusters or the gyro turned about z. The set-up is ours.
paper: Weiss et al. (2012)
duration: 400 s
expect:
  settling_weiss: {within: 25 %}
variants:
  thrusters-10:
    actuators.thrusters.misalignment: {axis: [0, 0, 1], angle: 10 deg}
    variants:
      so3-0: {extends: weiss-rest/so3-0, expect.settling_weiss.near: 69.1 s}
      so3-3: {extends: weiss-rest/so3-3, expect.settling_weiss: {never: true}}
      so3-6: {extends: weiss-rest/so3-6, expect.settling_weiss.near: 24.8 s}
      so3-9: {extends: weiss-rest/so3-9, expect.settling_weiss.near: 53.7 s}
  thrusters-30:
    actuators.thrusters.misalignment: {axis: [0, 0, 1], angle: 30 deg}
    variants:
      so3-0: {extends: weiss-rest/so3-0, expect.settling_weiss: {never: true}}
      so3-3: {extends: weiss-rest/so3-3, expect.settling_weiss: {never: true}}
      so3-6: {extends: weiss-rest/so3-6, expect.settling_weiss.near: 47 s}
      so3-9: {extends: weiss-rest/so3-9, expect.settling_weiss.near: 62 s}
  gyro-10:
    sensors.gyro.misalignment: {axis: [0, 0, 1], angle: -10 deg}
    variants:
      so3-0: {extends: weiss-rest/so3-0, expect.settling_weiss.near: 56.7 s}
      so3-3: {extends: weiss-rest/so3-3, expect.settling_weiss.near: 69.6 s}
      so3-6: {extends: weiss-rest/so3-6, expect.settling_weiss.near: 39.3 s}
      so3-9: {extends: weiss-rest/so3-9, expect.settling_weiss.near: 72.9 s}
