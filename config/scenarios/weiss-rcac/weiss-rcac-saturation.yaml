description: RCAC with torque limits from 0.01 to 10 N m.
paper: Weiss et al. (2012)
extends: weiss-rcac-rest
expect:
  settling_weiss: {within: 20 %, claim: converges}
variants:
  10mNm: {actuators.thrusters.max_torque: 0.01, expect.settling_weiss.near: 117 s}
  30mNm: {actuators.thrusters.max_torque: 0.03, expect.settling_weiss.near: 52 s}
  100mNm: {actuators.thrusters.max_torque: 0.1, expect.settling_weiss.near: 30 s}
  300mNm: {actuators.thrusters.max_torque: 0.3, expect.settling_weiss.near: 32 s}
  3000mNm: {actuators.thrusters.max_torque: 3, expect.settling_weiss.near: 26 s}
  10000mNm: {actuators.thrusters.max_torque: 10, expect.settling_weiss.near: 41 s}
