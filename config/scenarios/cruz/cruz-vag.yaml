description: The variable adaptation gain cures the windup at 1 N m (VAG-C and VAG-S).
paper: Cruz et al. (2011)
extends: cruz-spin
actuators.thrusters.max_torque: 1
controller.anti_windup: vag
expect:
  settling_cruz: {max: 25 s}
  final_estimate: {of: inertia_estimate, take: final, max: 3}
  peak_torque: {max: 1}
variants:
  cutoff:
  scaling: {controller.saturation: scaling}
