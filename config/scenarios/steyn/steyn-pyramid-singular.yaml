description: The pyramid starts in an elliptic singularity.
paper: Steyn (2008)
extends: steyn-pyramid-zero
actuators.cmgs.gimbal_angle: "[-90, 0, 90, 0] deg"
expect:
  escape: {of: singularity_measure, take: first_above, level: 0.1, max: 2 s, claim: within 2 s}
  settling_time: {level: 0.5 deg, min: 26 s, max: 33 s, claim: about 40 s, reproduced: false,
                  remark: This start helps the slew. The mirrored one takes 42 s but escapes late.}
