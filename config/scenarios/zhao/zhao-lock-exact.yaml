description: From exact gimbal lock, a slew about the axis that has no torque. Rounding decides the time.
paper: Zhao et al. (2019)
extends: zhao-slew
duration: 400 s
actuators.cmgs.gimbal_angle: "[-90, 90, -90, 90] deg"
guidance.attitude.axis: [0, 0, 1]
expect:
  first_gain: {of: least_gain, take: first, max: 1e-10, claim: 1.4e-15 N m s}
  early_gain: {of: least_gain, take: first, after: 0.6 s, within: 0.01, claim: 0.24 N m s, reproduced: false,
               remark: The two penalties lie on either side of it.}
  settling_time: {level: 3 deg, claim: 357.8 s, reproduced: false,
                  remark: Symmetry holds the lock until rounding breaks it.}
  final_error: {take: mean, after: 399 s, claim: 3.88e-5 deg}
variants:
  filtered: {controller.penalty: filtered, expect.early_gain.near: 0.182}
  applied: {controller.penalty: applied, expect.early_gain.near: 0.324}
