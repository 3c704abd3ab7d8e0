description: IPACS for one orbit; wheel speeds equalized by method 2.
paper: Yoon and Tsiotras (2002)
extends: yoon-orbit-method1
steering.equalization: method2
expect:
  settling_time: {max: 1000 s}
  error: {of: error, take: max, after: 1500 s, max: 0.3 deg, claim: tracks exactly, reproduced: false,
          remark: The printed gains leave this much.}
  power_error: {of: power, minus: power_demand, take: max, max: 1 W, claim: tracks exactly}
  full_at: {of: energy, take: first_above, level: 1.49999 kWh, near: 2439 s, within: 5 s}
  final_energy: {of: energy, take: final, near: 0.770 kWh, within: 0.005 kWh}
  final_spread: {of: speed_spread, take: final, min: 1, max: 5, claim: approximate equalization}
  condition: {of: condition_number, take: max, claim: comes near a singularity, reproduced: false,
              remark: Not from zero gimbal angles; it does in yoon-orbit-table1.}
