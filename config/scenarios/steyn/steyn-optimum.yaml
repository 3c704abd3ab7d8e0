description: The near-minimum-time slew, beside the true optimum of the same gimbals.
paper: Steyn (2008)
extends: steyn-nmt-slew
duration: 60 s
variants:
  near-minimum-time:
    expect:
      hand_over: {of: slewing, take: first_below, level: 0.5, near: 31 s, within: 1 s}
      settling_time: {level: 0.1 deg}
  optimum:    # every limit in full, and the true inertia: no law can be quicker on the gimbals alone
    actuators.scissored_pairs.mode: cmg
    guidance: {type: optimal, frame: orbit, attitude: &end {euler: "[25, 30, 0] deg", sequence: "213"},
               inertia: [148, 152, 75], reserve: 0}
    controller: {type: auto, inertia_scale: 125}
    expect:
      planned_time: {max: 31 s, claim: about 31 s is near the minimum time}
      tracking_error: {of: error, take: max, max: 0.1 deg}
  with-wheels:    # the paper's own model and a reserve, with the wheels' torque beside the gimbals'
    guidance: {type: optimal, frame: orbit, attitude: *end, inertia: [150, 150, 75]}
    controller: {type: auto, inertia_scale: 125}
    expect:
      planned_time: {max: 31 s}
      tracking_error: {of: error, take: max, max: 0.1 deg}
