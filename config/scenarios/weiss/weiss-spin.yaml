description: A spin about an axis that is not principal.
paper: Weiss et al. (2012)
duration: 1000 s
guidance: {type: spin, rate: [0.2, -0.5, 0.3]}
variants:
  so3-0:
    extends: weiss-rest/so3-0
    expect:
      final_error: {near: 41.3 deg, within: 0.5 deg, claim: spins about the wrong axis}
      final_rate: {of: rate, combine: norm, take: final, near: 0.616, within: 0.001, claim: at the right rate}
  so3-3:
    extends: weiss-rest/so3-3
    expect:
      stay: {of: error, take: settle, level: 0.05, near: 113 s, within: 20 %, claim: tracks}
      final_error: {max: 0.01 deg}
  so3-6:
    extends: weiss-rest/so3-6
    expect:
      stay: {of: error, take: settle, level: 0.05, near: 142 s, within: 20 %, claim: tracks slowly}
      final_error: {max: 0.01 deg}
  so3-9:
    extends: weiss-rest/so3-9
    expect:
      stay: {of: error, take: settle, level: 0.05, near: 45 s, within: 20 %, claim: tracks}
      final_error: {max: 0.01 deg}
