description: One tuning for bodies of other principal moments.
paper: Zhao et al. (2019)
extends: zhao-slew
duration: 200 s
variants:
  quiet:
    expect: {settling_time: {level: 3 deg, max: 25 s}}
    variants: &bodies
      8-4-4: {spacecraft.inertia: [8, 4, 4]}
      10-10-10: {spacecraft.inertia: [10, 10, 10]}
      10-10-1: {spacecraft.inertia: [10, 10, 1]}
      20-15-10: {spacecraft.inertia: [20, 15, 10]}
  noisy:   # as in the paper. The noise can cross 3° again, so the first arrival counts.
    seed: 1
    sensors.gyro.noise: 0.1
    expect: {arrival: {of: error, take: first_below, level: 3 deg, max: 25 s, claim: settles}}
    variants: *bodies
