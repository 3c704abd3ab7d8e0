description: Zhao's spacecraft slews six times. After the third, a gimbal sticks, and only RCAC adapts.
extends: beyond-rcac-deployment/paper
spacecraft.deployments: null
faults:
  jam: {type: gimbal_stuck, gimbal: 2, at: 170 s}
allocation: {failover: false}
expect:
  fourth_slew: {of: error, take: settle, level: 1 deg, before: 239 s}
  fifth_slew: {of: error, take: settle, level: 1 deg, before: 299 s}
  settling_time: {level: 1 deg}
variants:
  forgetting:
    controller.forgetting: 0.99
    expect.fourth_slew.max: 200 s
    expect.settling_time.max: 320 s
  paper:
    expect.fourth_slew.min: 200 s
