description: IPACS through an eclipse that needs more energy than is stored.
paper: Yoon and Tsiotras (2002)
extends: yoon-orbit-method1
duration: 2100 s
actuators.vscmgs.speed: 1000
power.start: 3780 s
expect:
  error: {of: error, take: max, after: 1500 s, max: 0.3 deg}
  final_energy: {of: energy, take: final, near: 0.150 kWh, within: 0.002 kWh}
  shortfall: {of: power_shortfall, combine: largest, take: max, min: 680 W}
