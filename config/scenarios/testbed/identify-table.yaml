format: 1
name: identify-table
description: An unbalanced table rocks about all three axes, so that `attitude fit` can identify it.
extends: testbed-wheels
duration: 45 s
spacecraft.attitude: {}
sensors.gyro.scale_error: [1 %, -0.6 %, 0.4 %]
sensors.gyro.misalignment: {axis: [1, -2, 1], angle: 0.5 deg}
environment.air_bearing.offset: [20 um, -15 um, -250 um]
# The manoeuvre: about 8° either way in x and y, and 20° in z. No period is a multiple of another,
# so the axes move independently. The attitude at the start centres the swings.
guidance:
  type: coning
  amplitude: [7 deg/s, 5.5 deg/s, 10 deg/s]
  periods: [7 s, 9 s, 13 s]
  attitude: {axis: [-1, -1, 0], angle: 11 deg}
expect:
  tracking: {of: error, take: max, after: 15 s, max: 10 deg}
