description: Zhao's spacecraft slews six times. After the third, a boom triples two of its moments.
extends: zhao-slew
duration: 360 s
substeps: 1
spacecraft.deployments:
  boom: {at: 165 s, duration: 10 s, inertia: [30, 30, 5]}
actuators.cmgs.max_gimbal_rate: 1 rad/s
guidance:
  type: sequence
  steps:
    first: {at: 0 s, attitude: {axis: [1, 0, 0], angle: 40 deg}}
    second: {at: 60 s, attitude: {axis: [0, 1, 0], angle: 40 deg}}
    third: {at: 120 s, attitude: {axis: [0, 0, 1], angle: 40 deg}}
    fourth: {at: 180 s, attitude: {axis: [1, 0, 0], angle: 40 deg}}
    fifth: {at: 240 s, attitude: {axis: [0, 1, 0], angle: 40 deg}}
    sixth: {at: 300 s, attitude: {axis: [0, 0, 1], angle: 40 deg}}
expect:
  fourth_slew: {of: error, take: settle, level: 1 deg, before: 239 s}
  fifth_slew: {of: error, take: settle, level: 1 deg, before: 299 s}
  settling_time: {level: 1 deg}
variants:
  forgetting:
    controller.forgetting: 0.97
    expect.fourth_slew.max: 200 s
    expect.settling_time.max: 320 s
  paper:
    expect.fourth_slew.min: 200 s
