description: The slew without the rate feedback of equation (23).
paper: Steyn (2008)
extends: steyn-nmt-slew
controller.compensation: 0
expect:
  hand_over_error: {of: hand_over_error, take: max, min: 0.3 deg, max: 0.8 deg, claim: larger without the feedback}
