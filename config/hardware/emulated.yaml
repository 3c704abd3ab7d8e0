# The emulated bench, for any scenario with wheels or gimbals. On it, a driver that names no joints
# takes all those of the kind that it moves.
format: 1
emulated: {}
drivers:
  wheels: {type: odrive, firmware: 0.6, max_current: 10 A}
  gimbals: {type: dynamixel, baud_rate: 1000000}
sensors:
  imu:
    topic: bench_imu
    mounting: {axis: [0, 0, 1], angle: 90 deg}
  pose: {topic: bench_pose}
