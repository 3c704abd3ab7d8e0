description: A slew too short to reach the end stops.
paper: Steyn (2008)
extends: steyn-nmt-slew
guidance.attitude.euler: "[2.5, 3, 0] deg"
expect:
  coasting: {of: coasting, take: time_above, level: 0.5, max: 0 s, claim: no coast}
  hand_over: {of: slewing, take: first_below, level: 0.5, near: 6.9 s, within: 0.4 s}
  hand_over_error: {of: hand_over_error, take: max, max: 0.4 deg}
