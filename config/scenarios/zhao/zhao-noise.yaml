description: The slew with gyro noise of 0.1 rad/s in every sample.
paper: Zhao et al. (2019)
extends: zhao-slew
seed: 1
sensors.gyro.noise: 0.1
expect:
  arrival: {of: error, take: first_below, level: 3 deg, max: 15 s, claim: settles in spite of the noise}
  late_error: {of: error, take: mean, after: 40 s, max: 2 deg}
