description: The 40° slew with the principal axes turned about x, y and z in steps of 15°.
paper: Weiss et al. (2012)
expect:
  settling_weiss: {max: 300 s}
variants:
  so3-0:
    extends: weiss-rest/so3-0
    expect.settling_weiss.across:
      so3-0 spread: {take: spread, min: 15 %, max: 25 %, claim: within about 18 % of nominal}
    variants: &frames
      nominal:
      x:
        spacecraft.principal_axes.axis: [1, 0, 0]
        variants: &angles   # half a turn gives the same inertia again
          "15": {spacecraft.principal_axes.angle: 15 deg}
          "30": {spacecraft.principal_axes.angle: 30 deg}
          "45": {spacecraft.principal_axes.angle: 45 deg}
          "60": {spacecraft.principal_axes.angle: 60 deg}
          "75": {spacecraft.principal_axes.angle: 75 deg}
          "90": {spacecraft.principal_axes.angle: 90 deg}
          "105": {spacecraft.principal_axes.angle: 105 deg}
          "120": {spacecraft.principal_axes.angle: 120 deg}
          "135": {spacecraft.principal_axes.angle: 135 deg}
          "150": {spacecraft.principal_axes.angle: 150 deg}
          "165": {spacecraft.principal_axes.angle: 165 deg}
      y: {spacecraft.principal_axes.axis: [0, 1, 0], variants: *angles}
      z: {spacecraft.principal_axes.axis: [0, 0, 1], variants: *angles}
  so3-3:
    extends: weiss-rest/so3-3
    expect.settling_weiss.across:
      so3-3 spread: {take: spread, max: 30 %, claim: within 7 % of nominal, reproduced: false,
                     remark: &rings "The loop rings, so settling jumps by half a cycle."}
    variants: *frames
  so3-6:
    extends: weiss-rest/so3-6
    expect.settling_weiss.across:
      so3-6 spread: {take: spread, max: 50 %, claim: within 15 % of nominal, reproduced: false,
                     remark: *rings}
    variants: *frames
  so3-9:
    extends: weiss-rest/so3-9
    expect.settling_weiss.across:
      so3-9 spread: {take: spread, max: 50 %, claim: within 2 % of nominal, reproduced: false,
                     remark: *rings}
    variants: *frames
