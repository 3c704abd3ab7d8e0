description: Extremum tracking lowers the skew spin to a rate that 0.005 N m can hold.
paper: Cruz et al. (2011)
extends: cruz-vag-infeasible/gentle-cutoff
duration: 3000 s
controller.extremum: {wait: 250 s, tolerance: 10 deg, shrink: 0.5}
variants:
  gentle:
    expect:
      command_1: {of: spin_command, take: final, before: 125 s, near: 0.1, within: 0.1 %}
      command_2: {of: spin_command, take: final, before: 375 s, near: 0.05, within: 0.1 %}
      command_3: {of: spin_command, take: final, before: 625 s, near: 0.075, within: 0.1 %}
      command_4: {of: spin_command, take: final, before: 875 s, near: 0.0625, within: 0.1 %}
      final_command: {of: spin_command, take: final, min: 0.060, max: 0.070, claim: finds a lower rate,
                      remark: Only with K₁ and K_p a hundredth of the paper's.}
      axis_error: {of: spin_axis_error, take: final, max: 12 deg, claim: the error is removed, reproduced: false,
                   remark: The search accepts any error within its tolerance of 10°.}
      peak_torque: {max: 0.005}
  paper:
    extends: cruz-vag-infeasible/paper-cutoff
    expect:
      final_command: {of: spin_command, take: final, max: 0.005, claim: finds a lower rate, reproduced: false,
                      remark: On the paper's gains the spin never settles and each decision halves the rate.}
      peak_torque: {max: 0.005}
