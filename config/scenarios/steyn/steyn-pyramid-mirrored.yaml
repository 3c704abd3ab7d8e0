description: The pyramid starts in the opposite singularity, which hinders this slew.
paper: Steyn (2008)
extends: steyn-pyramid-zero
actuators.cmgs.gimbal_angle: "[90, 0, -90, 0] deg"
expect:
  escape: {of: singularity_measure, take: first_above, level: 0.1, max: 8 s}
  settling_time: {level: 0.5 deg, min: 39 s, max: 47 s}
