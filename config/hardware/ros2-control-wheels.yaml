# A table for testbed-wheels whose motors already run under ros2_control, with a forward command
# controller of efforts and a joint state broadcaster. Copy it and describe your own.
format: 1
namespace: table
drivers:
  wheels:
    type: ros2_control
    commands: /wheel_efforts/commands
    states: /joint_states
    interface: effort
    joints:
      wheel_1: {id: 0, name: roll_wheel}
      wheel_2: {id: 1, name: pitch_wheel}
      wheel_3: {id: 2, name: yaw_wheel}
sensors:
  imu: {topic: /imu_sensor_broadcaster/imu}
