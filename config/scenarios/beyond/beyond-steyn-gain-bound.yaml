description: Steyn's slew with the paper's gain C, with the least that equation (24) allows, and with less.
extends: steyn-nmt-slew
expect:
  hand_over_error: {of: hand_over_error, take: max}
  final_error: {max: 0.02 deg}
variants:
  paper:
    expect.hand_over_error.max: 0.15 deg
  at-the-bound:
    controller.compensation: [0.08, 0.08, 0.08]
    expect.hand_over_error.min: 0.3 deg
  below-the-bound:
    controller.compensation: [0.01, 0.01, 0.01]
    expect.hand_over_error.min: 0.3 deg
