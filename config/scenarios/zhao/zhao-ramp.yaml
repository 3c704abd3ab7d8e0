description: RCAC follows a command that turns at 0.18 rad/s and then stops.
paper: Zhao et al. (2019)
extends: zhao-slew
guidance:
  type: sequence
  steps:
    turn: {at: 0.5 s, rate: [0, 0.18, 0]}
    stop: {at: 15 s}
expect:
  peak_error: {of: error, take: max, min: 6 deg, max: 9 deg}
  ramp_error: {of: error, take: max, after: 10 s, before: 15 s, max: 0.5 deg, claim: follows}
  settling_time: {level: 3 deg, max: 18 s}
  final_error: {take: mean, after: 49 s, max: 0.5 deg}
