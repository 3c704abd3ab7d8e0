description: Zhao's slew on gimbals that accelerate at 0.5 rad/s². The paper's form tumbles.
extends: zhao-slew
duration: 100 s
actuators.cmgs.max_gimbal_acceleration: 0.5 rad/s^2
expect:
  late_error: {of: error, take: max, after: 50 s}
variants:
  profiled:
    controller: {type: rcac, form: profiled, inertia_scale: 8}
    expect.settling_time: {level: 3 deg, max: 20 s}
    expect.late_error.max: 0.01 deg
  paper:
    expect.late_error.min: 30 deg
