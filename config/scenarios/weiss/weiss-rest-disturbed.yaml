description: The 40° slew against a constant torque about the minor axis.
paper: Weiss et al. (2012)
duration: 600 s
environment: {constant_torque: [0, 0, 0.2]}
variants:
  so3-0:
    extends: weiss-rest/so3-0
    expect.final_error: {near: 23.6 deg, within: 2 %, claim: keeps an offset}
  so3-3:
    extends: weiss-rest/so3-3
    expect.final_error: {max: 0.01 deg, claim: rejects the torque}
    expect.settling_weiss.across: &slower
      so3-3 slowing:
        {take: ratio, min: 1.1, claim: SO(3)/3 gains on SO(3)/9 as the torque grows, reproduced: false,
         remark: Twice the torque slows SO(3)/3 by this factor; SO(3)/9 is hardly changed.}
  so3-6:
    extends: weiss-rest/so3-6
    expect.final_error: {near: 3.28 deg, within: 2 %, claim: keeps a far smaller offset}
  so3-9:
    extends: weiss-rest/so3-9
    expect.final_error: {max: 0.01 deg, claim: rejects the torque}
    expect.settling_weiss.across: &no-slower
      so3-9 slowing: {take: ratio, max: 1.1}
  doubled:
    environment: {constant_torque: [0, 0, 0.4]}
    variants:
      so3-3: {extends: weiss-rest/so3-3, expect.settling_weiss.across: *slower}
      so3-9: {extends: weiss-rest/so3-9, expect.settling_weiss.across: *no-slower}
