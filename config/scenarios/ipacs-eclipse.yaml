description: Flywheels hold nadir and carry the load through two real eclipses.
extends: yoon-orbit-model/method1
duration: 11760 s
orbit: {period: 5880 s, inclination: 51.6 deg, epoch: 2025-03-20}
guidance: {type: nadir}
power: {type: orbit, sunlight: 1 kW, eclipse: -1.2 kW, charge_to: 1.5 kWh}
actuators.vscmgs.max_speed: 21000 rpm
expect:
  settling_time: {max: 600 s}
  power_error: {of: power, minus: power_demand, take: max, max: 1 W}
