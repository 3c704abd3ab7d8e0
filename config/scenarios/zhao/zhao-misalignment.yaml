description: The pyramid is turned by an angle that RCAC does not know.
paper: Zhao et al. (2019)
extends: zhao-slew
duration: 100 s
expect:
  settling_time: {level: 3 deg, max: 35 s, claim: works from -40° to 25°}
  error_at_50_s: {of: error, take: first, after: 50 s, max: 0.1 deg}
variants:   # (39) turns the pyramid by Rᵀ, so each axis is reversed here
  skew:
    actuators.cmgs.misalignment.axis: [-1, -1, -1]
    variants: &angles
      minus40: {actuators.cmgs.misalignment.angle: -40 deg}
      minus30: {actuators.cmgs.misalignment.angle: -30 deg}
      minus20: {actuators.cmgs.misalignment.angle: -20 deg}
      minus10: {actuators.cmgs.misalignment.angle: -10 deg}
      plus10: {actuators.cmgs.misalignment.angle: 10 deg}
      plus20: {actuators.cmgs.misalignment.angle: 20 deg}
      plus25: {actuators.cmgs.misalignment.angle: 25 deg}
  x:
    actuators.cmgs.misalignment.axis: [-1, 0, 0]
    variants: *angles
  y:
    actuators.cmgs.misalignment.axis: [0, -1, 0]
    variants: *angles
  z:
    actuators.cmgs.misalignment.axis: [0, 0, -1]
    variants:
      minus40:
        actuators.cmgs.misalignment.angle: -40 deg
        expect:
          settling_time: {level: 3 deg, claim: works from -40° to 25°, reproduced: false,
                          remark: This one axis and angle is on the edge.}
      minus30: {actuators.cmgs.misalignment.angle: -30 deg}
      minus20: {actuators.cmgs.misalignment.angle: -20 deg}
      minus10: {actuators.cmgs.misalignment.angle: -10 deg}
      plus10: {actuators.cmgs.misalignment.angle: 10 deg}
      plus20: {actuators.cmgs.misalignment.angle: 20 deg}
      plus25: {actuators.cmgs.misalignment.angle: 25 deg}
