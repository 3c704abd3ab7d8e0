format: 1
name: testbed-cmgs
description: The same table on a pyramid of four CMGs.
extends: testbed-wheels
actuators:
  cmgs:
    spin_inertia: 0.0003
    speed: 2000 rpm
    max_torque: 40 mN m
    max_speed: 2500 rpm
    max_gimbal_rate: 60 deg/s
    gimbal_lag: 30 ms
controller: {type: fgac, inertia_scale: 0.2, kp: 0.1, kv: 0.8}    # stiff, against the table's weight
expect:
  final_error: {max: 1 deg}
