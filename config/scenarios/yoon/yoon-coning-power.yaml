description: Adaptive tracking of a coning motion while following the power timetable.
paper: Yoon and Tsiotras (2002)
extends: yoon-coning-method1
power:
  type: timetable
  times: [0, 3780, 4680, 4980]
  powers: [1000, -680, -4680, -680]
  repeat: 5880 s
  charge_to: 1.5 kWh
expect:
  error: {of: error, take: max, after: 4800 s, max: 4.5 deg}
  power_error: {of: power, minus: power_demand, take: max, max: 1 W}
  final_energy: {of: energy, take: final, near: 1.137 kWh, within: 0.005 kWh}
