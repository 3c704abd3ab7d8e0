description: SO(3)/9 stops the tumble with CMGs, against a constant torque.
paper: Weiss et al. (2012)
extends: weiss-cmg-rest
duration: 150 s
environment: {constant_torque: [0.35, -0.015, 0]}
# The paper gives no kp and kv. These are the thrusters'.
controller: {type: ebac, kp: 0.16666667, kv: 1, rolloff: smooth, anti_windup: none}
expect:
  stay: {of: error, take: settle, level: 0.05, min: 35 s, max: 60 s, claim: about 35 s, reproduced: false,
         remark: A quarter slower. The paper gives no K_p or K_v.}
  final_error: {max: 0.05 deg}
