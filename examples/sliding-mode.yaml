format: 1
description: The slew of first-slew, flown by the law in sliding_mode.py.
extends: first-slew
controller:
  type: python
  file: sliding_mode.py
  gain: 30 mN m
  slope: 0.3
expect:
  settling_time: {max: 60 s}
  final_error: {max: 0.1 deg}
