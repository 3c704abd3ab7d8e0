description: SO(3)/9 stops the tumble with reaction wheels, against a constant torque.
paper: Weiss et al. (2012)
extends: weiss-wheels-rest
environment: {constant_torque: [0.7, -0.3, 0]}
controller: {type: ebac, anti_windup: none}
expect:
  stay: {of: error, take: settle, level: 0.05, min: 45 s, max: 75 s, claim: about 50 s, reproduced: false,
         remark: A quarter slower. The paper does not give the whole inertia.}
  estimate_error: {of: disturbance_estimate, minus: [0.7, -0.3, 0], take: final, max: 0.005}
  wheel_speed_error:
    {of: wheel_speed, minus: [217, -76, -4], take: final, max: 5, claim: the wheels spin up}
