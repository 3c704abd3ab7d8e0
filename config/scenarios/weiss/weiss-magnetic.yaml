description: SO(3)/0 stops a slow tumble with magnetic torquers, in a near-polar orbit.
paper: Weiss et al. (2012)
duration: 89840 s   # 16 orbits of 5615 s
period: 1 s
spacecraft:
  inertia: [10, 8.333333333, 5]   # J3
  rate: [0.025, 0.025, -0.03]
orbit: {altitude: 450 km, inclination: 87 deg, epoch: 2012-01-01, greenwich: 0}
actuators:
  torquers: {}
controller: {type: fgac}
steering: {type: torquers, mean_projection: [0.50, 0.98, 0.52]}
expect:
  stay: {of: error, take: settle, level: 0.05, max: 39305 s, claim: at rest within 7 orbits}
  error_at_8_orbits: {of: error, take: final, before: 44920 s, max: 0.5 deg}
  peak_dipole: {of: dipole, take: max, min: 40, max: 100, claim: below 6 A m², reproduced: false,
                remark: Clipped at 6 A m² the law still converges.}
