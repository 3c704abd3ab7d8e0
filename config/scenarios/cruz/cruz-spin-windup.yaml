description: Within 1 N m the inertia estimate winds up, and the body tumbles.
paper: Cruz et al. (2011)
extends: cruz-spin
actuators.thrusters.max_torque: 1
expect:
  settling_cruz: {never: true, claim: fails}
  peak_estimate: {of: inertia_estimate, take: max, min: 100, claim: the estimate diverges}
  peak_torque: {max: 1}
variants:
  cutoff:
  scaling: {controller.saturation: scaling}
