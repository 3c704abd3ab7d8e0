# A table for testbed-wheels: three ODrives, and an IMU that also gives the attitude.
# Copy it and describe your own. With `emulated: {}` added, the file runs on the emulated bench.
format: 1
namespace: table
drivers:
  wheels:
    type: odrive
    interface: socketcan
    channel: can0
    bitrate: 250000
    firmware: 0.5.6
    max_current: 10 A
    calibrate: encoder_offset    # on arming, if it has been switched off since the last time
    joints:
      wheel_1: {id: 0}
      wheel_2: {id: 1, direction: -1}
      wheel_3: {id: 2, max_speed: 4500 rpm}
sensors:
  imu:
    topic: /imu/data
    mounting: {axis: [1, 0, 0], angle: 180 deg}    # upside down under the deck
safety:
  max_rate: 45 deg/s
  max_tilt: 30 deg
