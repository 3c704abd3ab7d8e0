description: The slew with a true model of the inertia.
paper: Steyn (2008)
extends: steyn-nmt-slew
spacecraft.inertia: [150, 150, 75]
expect:
  hand_over: {of: slewing, take: first_below, level: 0.5, near: 31.4 s, within: 0.5 s}
  hand_over_error: {of: hand_over_error, take: max, max: 0.5 deg}
