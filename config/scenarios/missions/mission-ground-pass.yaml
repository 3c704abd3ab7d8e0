format: 1
description: A small satellite goes from the Sun to nadir to a ground station, with a stiffer law for the pass.
duration: 1500 s
period: 0.2 s
seed: 1
orbit:
  altitude: 600 km
  inclination: 97.8 deg
  ascending_node: 0 deg
  anomaly: -21 deg
  greenwich: 341 deg
  sun: [0.2, 0.9, 0.4]
spacecraft:
  inertia: [[4.2, 0.1, -0.05], [0.1, 3.8, 0.06], [-0.05, 0.06, 2.5]]
actuators:
  wheels: {spin_inertia: 8e-4, max_torque: 20 mN m, max_speed: 6000 rpm}
sensors:
  gyro: {noise: 0.001 deg/s}
  star_tracker: {noise: 10 arcsec}
environment: {gravity_gradient: true, constant_torque: [2e-5, -1e-5, 1e-5]}
controller: {type: quaternion_pd, inertia: [4, 4, 2.5], kp: 0.08, kd: 0.7}    # about 0.1 rad/s
modes:
  charge:
    type: pointing
    guidance: {type: sun, axis: [0, 0, -1]}
    until: {survey: {at: 400 s}}
  survey:
    type: pointing
    guidance: {type: nadir}
    until: {acquire: {at: 850 s}}
  acquire:
    type: pointing
    guidance: &station {type: ground_station, latitude: 48.78 deg, longitude: 14 deg}
    until: {downlink: {error_below: 0.2 deg, hold: 10 s}}
  downlink:
    type: pointing
    guidance: *station
    controller: {type: quaternion_pd, inertia: [4, 4, 2.5], kp: 2, kd: 3.5}    # about 0.5 rad/s
expect:
  sun: {of: error, take: max, after: 300 s, before: 400 s, max: 0.1 deg}
  hand_overs: {of: error, take: max, after: 400 s, max: 2 deg}
  nadir: {of: error, take: max, after: 700 s, before: 850 s, max: 0.1 deg}
  station: {of: error, take: max, after: 1050 s, max: 0.02 deg}
study:
  runs: 20
