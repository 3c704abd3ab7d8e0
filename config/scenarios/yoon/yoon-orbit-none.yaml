description: IPACS for one orbit, with no equalization.
paper: Yoon and Tsiotras (2002)
extends: yoon-orbit-method1
steering.equalization: none
expect:
  settling_time: {max: 1000 s}
  error: {of: error, take: max, after: 1500 s, max: 0.3 deg, claim: tracks exactly, reproduced: false,
          remark: The printed gains leave this much.}
  power_error: {of: power, minus: power_demand, take: max, max: 1 W, claim: tracks exactly}
  full_at: {of: energy, take: first_above, level: 1.49999 kWh, near: 2439 s, within: 5 s}
  final_energy: {of: energy, take: final, near: 0.770 kWh, within: 0.005 kWh}
  final_spread: {of: speed_spread, take: final, min: 250, max: 310}
  inertia_error:
    {of: inertia_estimate, minus: [15053, 3000, -1000, 6510, 2000, 11122], combine: norm, take: final,
     claim: too slow a motion to identify the inertia}
