description: The slew of a body 10 % lighter or heavier than the model.
paper: Steyn (2008)
extends: steyn-nmt-slew
expect:
  hand_over: {of: slewing, take: first_below, level: 0.5, within: 1 s}
  hand_over_error: {of: hand_over_error, take: max, claim: rate feedback copes with the mismatch}
  settling_time: {level: 0.1 deg, max: 55 s}
variants:
  lighter:
    spacecraft.inertia: [135, 135, 67.5]
    expect.hand_over.near: 29.3 s
    expect.hand_over_error.max: 1 deg
  heavier:
    spacecraft.inertia: [165, 165, 82.5]
    expect.hand_over.near: 34 s
    expect.hand_over_error.max: 2 deg
