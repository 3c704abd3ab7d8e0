description: The torque-bounded law within 0.1 N m.
paper: Cruz et al. (2011)
extends: cruz-rest
duration: 600 s
actuators.thrusters.max_torque: 0.1
expect:
  settling_cruz: {min: 200 s, max: 240 s, claim: converges more slowly}
  peak_torque: {max: 0.099, claim: never saturates}
