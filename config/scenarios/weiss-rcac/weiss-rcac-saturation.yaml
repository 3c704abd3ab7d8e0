description: RCAC with torque limits from 0.01 to 10 N m.
paper: Weiss et al. (2012)
extends: weiss-rcac-rest
duration: 200 s
expect:
  settling_time: {take: first_below, level: 0.05 rad, hold: 10 s, within: 20 %, claim: converges}
variants:
  10mNm: {actuators.thrusters.max_torque: 0.01, expect.settling_time.near: 117 s}
  30mNm: {actuators.thrusters.max_torque: 0.03, expect.settling_time.near: 52 s}
  100mNm: {actuators.thrusters.max_torque: 0.1, expect.settling_time.near: 30 s}
  300mNm: {actuators.thrusters.max_torque: 0.3, expect.settling_time.near: 32 s}
  3000mNm: {actuators.thrusters.max_torque: 3, expect.settling_time.near: 26 s}
  10000mNm: {actuators.thrusters.max_torque: 10, expect.settling_time.near: 41 s}
