description: Slews of 30° to 180° either way about four axes, with gyro noise.
paper: Zhao et al. (2019)
extends: zhao-noise
expect:
  arrival: {of: error, take: first_below, level: 3 deg, max: 25 s, claim: settles in spite of the noise}
  late_error: {of: error, take: mean, after: 40 s, max: 2.5 deg}
variants:
  skew:
    guidance.attitude.axis: [1, 1, 1]
    variants: &angles
      minus180: {guidance.attitude.angle: -180 deg}
      minus150: {guidance.attitude.angle: -150 deg}
      minus120: {guidance.attitude.angle: -120 deg}
      minus90: {guidance.attitude.angle: -90 deg}
      minus60: {guidance.attitude.angle: -60 deg}
      minus30: {guidance.attitude.angle: -30 deg}
      plus30: {guidance.attitude.angle: 30 deg}
      plus60: {guidance.attitude.angle: 60 deg}
      plus90: {guidance.attitude.angle: 90 deg}
      plus120: {guidance.attitude.angle: 120 deg}
      plus150: {guidance.attitude.angle: 150 deg}
      plus180: {guidance.attitude.angle: 180 deg}
  x:
    guidance.attitude.axis: [1, 0, 0]
    variants: *angles
  y:
    guidance.attitude.axis: [0, 1, 0]
    variants: *angles
  z:
    guidance.attitude.axis: [0, 0, 1]
    variants: *angles
