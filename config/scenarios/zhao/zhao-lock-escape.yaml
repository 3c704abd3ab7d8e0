description: From 1° off gimbal lock, the filtered penalty escapes.
paper: Zhao et al. (2019)
extends: zhao-lock-exact/filtered
duration: 200 s
actuators.cmgs.gimbal_angle: "[-89, 90, -90, 90] deg"
expect:
  settling_time: {level: 3 deg, max: 45 s, claim: escapes, remark: From 1° off the lock.}
  final_error: {take: mean, after: 199 s, max: 0.01 deg}
