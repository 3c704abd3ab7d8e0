description: The skew spin against a constant torque, with no limit and within 10 N m.
paper: Cruz et al. (2011)
extends: cruz-vag-skew
duration: 300 s
environment: {constant_torque: [-0.057735027, -0.057735027, -0.057735027]}
controller.integrators: 9
expect:
  final_error: {max: 0.01 deg, claim: rejects the torque}
variants:
  unlimited: {actuators.thrusters: {}, expect.settling_cruz.max: 8 s}
  "10": {actuators.thrusters.max_torque: 10, expect.settling_cruz.max: 30 s, expect.peak_torque.max: 10}
