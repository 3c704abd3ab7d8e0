description: SO(3)/9 starts a slow spin with CMGs, on the gains of the CMGs or of the thrusters.
paper: Weiss et al. (2012)
extends: weiss-cmg-rest
spacecraft.rate: [0, 0, 0]
guidance: {type: spin, rate: [0.005, -0.005, -0.003]}
controller: {type: ebac, anti_windup: none}
variants:
  cmg-gains:
    expect:
      peak_error: {of: error, take: max, max: 0.05 deg, claim: within about 20 s}
      final_error: {max: 0.001 deg}
  thruster-gains:
    duration: 150 s
    controller: {type: ebac, kp: 0.16666667, kv: 1, rolloff: smooth, anti_windup: none}
    expect:
      peak_error: {of: error, take: max, min: 20 deg}
      stay: {of: error, take: settle, level: 0.05, min: 40 s, claim: within about 20 s, reproduced: false,
             remark: The paper gives no K_p or K_v. It holds with those of its other CMG example.}
