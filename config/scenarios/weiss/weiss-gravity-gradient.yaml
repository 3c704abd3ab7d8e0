description: A 90° slew, then one orbit of inertial pointing under the gravity gradient.
paper: Weiss et al. (2012)
duration: 5620 s
orbit: {period: 5615 s, inclination: 0}
environment: {gravity_gradient: true}
guidance.attitude: {axis: [0, 1, 0], angle: 90 deg}
expect:
  late_error: {of: error, take: max, after: 1620 s, max: 0.001 deg}
  late_torque: {of: torque, take: max, after: 1620 s, near: 6.26e-6, within: 5 %}
variants:
  so3-0: {extends: weiss-rest/so3-0}
  so3-3: {extends: weiss-rest/so3-3, expect.late_error.claim: rejects the gravity gradient}
  so3-6: {extends: weiss-rest/so3-6}
  so3-9: {extends: weiss-rest/so3-9, expect.late_error.claim: rejects the gravity gradient}
  no-slew:
    guidance.attitude:
    expect.late_error.claim: holds an inertial attitude
    expect.late_torque.near: 3.13e-6   # 3 n² (J₁₁ - J₂₂) / 2
    variants:
      so3-3: {extends: weiss-rest/so3-3}
      so3-9: {extends: weiss-rest/so3-9}
