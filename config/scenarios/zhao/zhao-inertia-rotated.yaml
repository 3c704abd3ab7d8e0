description: One tuning for bodies whose principal axes are turned, equation (38).
paper: Zhao et al. (2019)
extends: zhao-slew
duration: 200 s
spacecraft.principal_axes.axis: [-1, -1, -1]   # (38) is Rᵀ J R
variants:
  quiet:
    expect: {settling_time: {level: 3 deg, max: 16 s}}
    variants: &bodies
      minus120: {spacecraft.principal_axes.angle: -120 deg}
      minus60: {spacecraft.principal_axes.angle: -60 deg}
      plus60: {spacecraft.principal_axes.angle: 60 deg}
      plus120: {spacecraft.principal_axes.angle: 120 deg}
      plus180: {spacecraft.principal_axes.angle: 180 deg}
  noisy:   # as in the paper. The noise can cross 3° again, so the first arrival counts.
    seed: 1
    sensors.gyro.noise: 0.1
    expect: {arrival: {of: error, take: first_below, level: 3 deg, max: 16 s, claim: settles}}
    variants: *bodies
