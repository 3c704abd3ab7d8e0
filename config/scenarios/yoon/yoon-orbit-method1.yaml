description: IPACS for one orbit, tracking a ground station; wheel speeds equalized by method 1.
paper: Yoon and Tsiotras (2002)
duration: 5880 s
period: 0.1 s
spacecraft:
  inertia: [[15053, 3000, -1000], [3000, 6510, 2000], [-1000, 2000, 11122]]
actuators:
  vscmgs:
    skew: 54.75 deg
    spin_inertia: 0.7
    transverse_inertia: 0.4
    gimbal_inertia: 0.1
    gimbal_lag: 0.5 s                 # K4 = -2 I
    speed: [1500, 1400, 1600, 1300]   # the paper gives none
orbit:                                # the paper gives only the period and "near-polar"
  period: 5880 s
  inclination: 86.5 deg
  ascending_node: 132.9 deg
  greenwich: 140 deg
  sun: [0.48398, 0.80547, 0.34202]
guidance: {type: ground_station, latitude: 28.5 deg, longitude: 0}
controller: {type: mrp_adaptive, kd: 4000, slope: 0.01, adaptation: 1e7}
steering: {type: ipacs, equalization: method1, k2: 0.002, k3: 0.002, w1: 1e-4, w2: 1, min_energy: 0.54 MJ}
power:
  type: timetable
  times: [0, 3780, 4680, 4980]
  powers: [1000, -680, -4680, -680]
  repeat: 5880 s
  charge_to: 1.5 kWh
expect:
  settling_time: {max: 1000 s}
  error: {of: error, take: max, after: 1500 s, max: 0.3 deg, claim: tracks exactly, reproduced: false,
          remark: The printed gains leave this much.}
  power_error: {of: power, minus: power_demand, take: max, max: 1 W, claim: tracks exactly}
  full_at: {of: energy, take: first_above, level: 1.49999 kWh, near: 2439 s, within: 5 s}
  final_energy: {of: energy, take: final, near: 0.770 kWh, within: 0.005 kWh}
  final_spread: {of: speed_spread, take: final, min: 0.5, max: 0.9, claim: exact equalization}
