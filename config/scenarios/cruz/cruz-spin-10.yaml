description: The spin within 10 N m, by cutoff or by scaling.
paper: Cruz et al. (2011)
extends: cruz-spin
actuators.thrusters.max_torque: 10
expect:
  settling_cruz: {min: 9 s, max: 16 s, claim: converges}
  final_error: {max: 0.2 deg}
  peak_torque: {max: 10}
variants:
  cutoff:
  scaling: {controller.saturation: scaling}
