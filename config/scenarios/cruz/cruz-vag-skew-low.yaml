description: The skew spin within 0.02 N m, little more than it needs.
paper: Cruz et al. (2011)
extends: cruz-vag-skew
duration: 4000 s
actuators.thrusters.max_torque: 0.02
expect:
  settling_cruz: {max: 3000 s, claim: converges}
  steady_torque: {of: torque, take: final, near: 0.0124, within: 2 %, claim: 0.0124 N m}
  peak_torque: {max: 0.02}
variants:
  cutoff:
  scaling: {controller.saturation: scaling}
