description: A 40° slew with ideal thrusters, under each inertia-free law with the paper's gains.
paper: Weiss et al. (2012)
duration: 300 s
period: 0.01 s   # the laws are continuous in time, and ring differently if held much longer
spacecraft:
  inertia: [10, 8.333333333, 5]   # J3
actuators:
  thrusters: {}
guidance:
  type: hold
  attitude: {axis: [1, 1, 1], angle: 40 deg}
expect:
  error_integral: {of: error, take: integral, before: 100 s, within: 5 %}
  peak_torque: {within: 7 %}
variants:
  so3-0:
    controller: {type: fgac}
    expect.settling_weiss: {min: 53 s, max: 59 s, claim: converges}
    expect.error_integral.near: 8.07
    expect.peak_torque.near: 0.296
  so3-3:
    controller: {type: fgac, integrators: 3, anti_windup: none}
    expect.settling_weiss: {min: 58 s, max: 69 s, claim: converges}
    expect.error_integral.near: 9.27
    expect.peak_torque.near: 2.14
  so3-6:
    controller: {type: ebac, integrators: 6, anti_windup: none}
    expect.settling_weiss: {min: 27 s, max: 35 s, claim: converges}
    expect.error_integral.near: 6.73
    expect.peak_torque.near: 12.9
  so3-9:
    controller: {type: ebac, integrators: 9, anti_windup: none}
    expect.settling_weiss: {min: 43 s, max: 56 s, claim: converges}
    expect.error_integral.near: 14.82
    expect.peak_torque.near: 15.0
  large-ki:
    controller: {type: fgac, integrators: 3, anti_windup: none, ki: 0.1}
    expect:
      settling_weiss: {never: true, claim: SO(3)/3 is stable for all gains, reproduced: false,
                       remark: K_i is 0.1 here in place of 0.015.}
