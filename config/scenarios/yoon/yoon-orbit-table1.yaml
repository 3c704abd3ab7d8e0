description: IPACS for one orbit from the paper's gimbal angles, which are singular.
paper: Yoon and Tsiotras (2002)
extends: yoon-orbit-method1
actuators.vscmgs.gimbal_angle: "[90, -90, -90, 90] deg"
expect:
  error: {of: error, take: max, after: 1500 s, max: 0.3 deg,
          claim: tracks from the angles of Table 1, reproduced: false,
          remark: The start is singular. It flies only with our cap on the steering weight.}
  power_error: {of: power, minus: power_demand, take: max, max: 5 W}
  final_spread: {of: speed_spread, take: final}
variants:
  method1: {expect.final_spread.max: 2, expect.final_spread.claim: the speeds stay equal}
  method2:
    steering.equalization: method2
    expect.final_spread.min: 300
    expect.final_spread.claim: the speeds part near a singularity
  none: {steering.equalization: none, expect.final_spread.min: 500}
