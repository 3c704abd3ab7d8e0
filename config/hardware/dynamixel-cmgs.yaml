# A table for testbed-cmgs: ODrive wheels on Dynamixel gimbals, under motion capture.
# Copy it and describe your own. With `emulated: {}` added, the file runs on the emulated bench.
format: 1
namespace: table
drivers:
  wheels:
    type: odrive
    channel: can0
    bitrate: 1000000
    firmware: 0.6
    max_current: 10 A
    joints: {wheel_1: {id: 0}, wheel_2: {id: 1}, wheel_3: {id: 2}, wheel_4: {id: 3}}
  gimbals:
    type: dynamixel
    port: /dev/ttyUSB0
    baud_rate: 1000000
    joints:
      gimbal_1: {id: 1, zero: 180 deg}
      gimbal_2: {id: 2, zero: 180 deg, direction: -1}
      gimbal_3: {id: 3, zero: 180 deg}
      gimbal_4: {id: 4, zero: 180 deg, direction: -1}
sensors:
  imu: {topic: /imu/data_raw}
  pose:
    topic: /mocap/table/pose
    mounting: {axis: [0, 0, 1], angle: 45 deg}
safety:
  max_rate: 45 deg/s
  max_tilt: 30 deg
