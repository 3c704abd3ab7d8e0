description: A wheel of Steyn's satellite dies in mid-slew and runs down. The next slew uses wheel mode.
extends: steyn-nmt-slew
duration: 300 s
guidance:
  type: sequence
  frame: orbit
  steps:
    out: {at: 0 s, attitude: {euler: "[25, 30, 0] deg", sequence: "213"}}
    back: {at: 150 s, attitude: {}}
expect:
  first_slew: {of: error, take: settle, level: 0.5 deg, before: 149 s, max: 60 s}
  settling_time: {level: 0.5 deg}
  second_slew_in_cmg_mode: {of: cmg_mode, take: max, after: 150 s}
  final_error: {max: 0.05 deg}
variants:
  dead:
    faults:
      motor: {type: wheel_dead, wheel: 1, at: 12 s}
      bearing: {type: wheel_drag, wheel: 1, at: 12 s, torque: 20 mN m}
    expect.settling_time.max: 260 s
    expect.second_slew_in_cmg_mode.max: 0
  paper:
    expect.settling_time.max: 190 s
    expect.second_slew_in_cmg_mode.min: 1
