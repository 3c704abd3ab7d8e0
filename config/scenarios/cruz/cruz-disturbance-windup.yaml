description: Within 1 N m the disturbance estimate winds up, and the body tumbles.
paper: Cruz et al. (2011)
extends: cruz-disturbance
actuators.thrusters.max_torque: 1
expect:
  settling_cruz: {never: true, claim: fails}
  estimate_error:
    {of: disturbance_estimate, minus: -0.057735027, combine: norm, take: max, min: 10,
     claim: the estimate diverges}
  peak_torque: {max: 1}
