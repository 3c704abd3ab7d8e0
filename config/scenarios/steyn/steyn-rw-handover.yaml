description: After the slew the wheels take over; and the power of either mode for that slew.
paper: Steyn (2008)
extends: steyn-nmt-slew
# The paper gives no motors. These losses are typical of small ones.
actuators.scissored_pairs.motor: {efficiency: 85 %, constant: 0.03, idle_power: 1 W}
actuators.scissored_pairs.gimbal_motor: {efficiency: 70 %, constant: 0.2, idle_power: 0.5 W}
expect:
  hand_over: {of: slewing, take: first_below, level: 0.5}
  peak_power: {of: electrical_power, combine: sum, take: max}
variants:
  cmg-mode:
    expect.parked: {of: gimbal_angle, take: max, after: 31.1 s, max: 3 deg, claim: a small offset}
    expect.settling_time: {level: 0.01 deg, max: 60 s, claim: a smooth change of mode}
    expect.peak_power.before: 31 s   # the slew alone
    expect.peak_power.across:
      power_of_wheels_over_cmgs: &more
        {take: ratio, min: 3, claim: CMG mode needs much less peak power, remark: The motors are our choice.}
      power_of_as_fast_wheels_over_cmgs: *more
  wheels:
    actuators.scissored_pairs.mode: wheels
    expect.hand_over.min: 45 s
    expect.hand_over.claim: much slower than in CMG mode
    expect.peak_power.across: {power_of_wheels_over_cmgs: *more}
  as-fast-wheels:   # motors of 0.3 N m make the slew in about the time of CMG mode
    actuators.scissored_pairs.mode: wheels
    actuators.scissored_pairs.max_torque: 0.3
    expect.peak_power.across: {power_of_as_fast_wheels_over_cmgs: *more}
