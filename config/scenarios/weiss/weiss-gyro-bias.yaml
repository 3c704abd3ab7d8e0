description: The 40° slew with a biased gyro. The set-up is ours.
paper: Weiss et al. (2012)
duration: 400 s
sensors.gyro.bias: [0.01, -0.01, 0.005]
variants:
  so3-0: {extends: weiss-rest/so3-0, expect.final_error: {near: 1.23 deg, within: 0.03 deg}}
  so3-3: {extends: weiss-rest/so3-3, expect.final_error: {near: 0.21 deg, within: 0.02 deg}}
  so3-6: {extends: weiss-rest/so3-6, expect.final_error: {max: 0.7 deg}}
  so3-9: {extends: weiss-rest/so3-9, expect.final_error: {near: 0.21 deg, within: 0.02 deg}}
