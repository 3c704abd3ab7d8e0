description: Flywheels meet a singularity in eclipse. With null motion they serve the whole load.
extends: ipacs-eclipse
duration: 5880 s
actuators.vscmgs.gimbal_angle: "[-65, -162, -40, -48] deg"
expect:
  error: {of: error, take: max, after: 900 s}
  power_error: {of: power, minus: power_demand, take: max, after: 900 s}
  condition: {of: condition_number, take: max, after: 900 s}
variants:
  null-motion:
    steering.null_motion: 0.003 rad/s
    expect.error.max: 0.1 deg
    expect.power_error.max: 2 W
    expect.condition.max: 20
  paper:
    expect.error.min: 1 deg
    expect.power_error.min: 100 W
