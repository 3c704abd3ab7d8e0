description: IPACS for one orbit with one wheel at rest at the start.
paper: Yoon and Tsiotras (2002)
extends: yoon-orbit-method1
actuators.vscmgs.speed: [1500, 1400, 1600, 0]
expect:
  error: {of: error, take: max, after: 1500 s, max: 0.3 deg}
  power_error: {of: power, minus: power_demand, take: max, max: 20 W}
  final_spread: {of: speed_spread, take: final, max: 10}
