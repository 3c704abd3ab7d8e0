description: RCAC with on-off thrusters of 0.01 to 1 N m.
paper: Weiss et al. (2012)
extends: weiss-rcac-rest
actuators.thrusters.mode: on_off
expect:
  settling_weiss:
    {claim: slower as the thrust grows, reproduced: false, remark: True only from 0.1 N m up.}
  late_error: {of: error, take: max, after: 500 s}
variants:
  100mNm:
    actuators.thrusters.max_torque: 0.1
    expect.settling_weiss.max: 45 s
    expect.late_error.max: 3 deg
  10mNm: {actuators.thrusters.max_torque: 0.01}
  500mNm: {actuators.thrusters.max_torque: 0.5}
  1000mNm: {actuators.thrusters.max_torque: 1}
