description: The same slew by a pyramid of four CMGs, with generalized singularity-robust steering.
paper: Steyn (2008)
extends: steyn-nmt-slew
actuators:
  cmgs: {skew: 30 deg, spin_inertia: 0.005, speed: 300, max_gimbal_rate: 15 deg/s}
controller:
  type: quaternion_pd
  inertia: [150, 150, 75]
  gravity_gradient: true
  kp: [24, 24, 12]
  kd: [75, 75, 37.5]
  max_rate: 0.035
  max_acceleration: [0.002, 0.002, 0.004]
steering: {type: generalized_robust}
expect:
  settling_time: {level: 0.5 deg, min: 28 s, max: 34 s, claim: about 32 s}
  fine_settling: {of: error, take: settle, level: 0.1 deg, max: 38 s}
  near_singular: {of: singularity_measure, take: time_below, level: 0.1, min: 0.1 s,
                  claim: passes through singularities}
  peak_axis_rate: {of: rate, take: max, min: 1.5 deg/s, max: 2 deg/s, claim: higher than with pairs}
  final_gimbals: {of: gimbal_angle, minus: "[180, 0, -180, 0] deg", take: final,
                  claim: "ends at (180, 0, -180, 0)°", reproduced: false,
                  remark: The largest difference. The angles depend on how A is scaled in λ.}
