description: The 40° slew with each axis cut off at a limit in N m, and no anti-windup.
paper: Weiss et al. (2012)
duration: 1000 s
variants:
  so3-0:
    extends: weiss-rest/so3-0
    expect.settling_weiss: {within: 10 %, claim: settles at low limits}
    variants:
      "0.01": {actuators.thrusters.max_torque: 0.01, expect.settling_weiss.near: 324 s}
      "0.03": {actuators.thrusters.max_torque: 0.03, expect.settling_weiss.near: 134 s}
      "0.1": {actuators.thrusters.max_torque: 0.1, expect.settling_weiss.near: 65 s}
      "0.3":
        actuators.thrusters.max_torque: 0.3
        expect.settling_weiss: {near: 56.2 s, within: 10 %, claim: unaffected from 0.3 N m up}
  so3-3:
    extends: weiss-rest/so3-3
    variants:
      "0.1":
        actuators.thrusters.max_torque: 0.1
        expect.settling_weiss: {never: true, claim: fails at low limits}
      "1": {actuators.thrusters.max_torque: 1, expect.settling_weiss.max: 1000 s}
  so3-6:
    extends: weiss-rest/so3-6
    variants:
      "0.3":
        actuators.thrusters.max_torque: 0.3
        expect.settling_weiss: {never: true, claim: more sensitive than FGAC}
      "1": {actuators.thrusters.max_torque: 1, expect.settling_weiss.max: 1000 s}
      "3":
        actuators.thrusters.max_torque: 3
        expect.settling_weiss: {never: true, claim: improves as the limit rises, reproduced: false,
                                remark: It settles at 1 and at 10 N m but not at 3.}
      "10": {actuators.thrusters.max_torque: 10, expect.settling_weiss.max: 1000 s}
  so3-9:
    extends: weiss-rest/so3-9
    variants:
      "1":
        actuators.thrusters.max_torque: 1
        expect.settling_weiss: {never: true, claim: more sensitive than FGAC}
      "10": {actuators.thrusters.max_torque: 10, expect.settling_weiss.max: 1000 s}
