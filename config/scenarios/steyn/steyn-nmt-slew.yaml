description: Three scissored pairs roll 30° and pitch 25° in near-minimum time.
paper: Steyn (2008)
duration: 100 s
period: 0.1 s
seed: 1
spacecraft:
  inertia: [148, 152, 75]
  attitude: {quaternion: {w: 0.5, x: -0.5, y: -0.5, z: 0.5}}   # the orbit frame at t = 0
  rate: [0, -0.0011068, 0]
actuators:
  scissored_pairs:
    spin_inertia: 0.005   # the paper gives only the product, 1.5 N m s
    speed: 300
    max_speed: 600
    max_torque: 0.05
    max_gimbal_rate: 16 deg/s
    max_gimbal_angle: 75 deg
orbit: {altitude: 500 km}
environment: {gravity_gradient: true}
sensors:
  gyro: {noise: 0.0036 deg/s}
guidance:
  type: hold
  frame: orbit
  attitude: {euler: "[25, 30, 0] deg", sequence: "213"}
controller:
  type: near_minimum_time
  inertia: [150, 150, 75]
  gravity_gradient: true
  kp: [24, 24, 12]
  kd: [75, 75, 37.5]
  compensation: [80, 80, 40]
expect:
  accelerating: {of: accelerating, take: time_above, level: 0.5, near: 5 s, within: 0.3 s, claim: 5 s}
  coasting: {of: coasting, take: time_above, level: 0.5, near: 21 s, within: 0.7 s, claim: 21 s}
  braking: {of: braking, take: time_above, level: 0.5, near: 5 s, within: 0.3 s, claim: 5 s}
  hand_over: {of: slewing, take: first_below, level: 0.5, near: 31 s, within: 1 s, claim: about 31 s}
  hand_over_error: {of: hand_over_error, take: max, max: 0.3 deg}
  peak_gimbal: {of: gimbal_angle, take: max, min: 71 deg, max: 75 deg, claim: coasts at 71.25°}
  z_unit_at_limit: {of: gimbal_angle_3, combine: largest, take: first_above, level: 71.25 deg,
                    near: 5 s, within: 0.3 s, claim: the Z unit limits first}
  peak_gimbal_rate: {of: gimbal_rate, take: max, max: 16 deg/s, claim: about 14.4°/s}
