description: From a tumble to a spin about the intermediate axis, with no torque limit.
paper: Cruz et al. (2011)
duration: 200 s
period: 0.01 s   # unstable at 0.05 s
spacecraft:
  inertia: [1.4947, 3.7997, 5.2056]
  attitude: {axis: [1, 0, 0], angle: 90 deg}
  rate: [-0.057735027, -0.057735027, -0.057735027]
actuators:
  thrusters: {}
guidance: {type: spin, rate: [0, 0.1, 0]}
controller:
  type: ebac
  integrators: 6
  inertia: [1, 1, 1]
  kv: 5            # β = 1 over the knee, equation (25)
  rolloff: sharp
  knee: 0.2 rad/s
  anti_windup: none
expect:
  settling_cruz: {max: 4 s, claim: converges}
  final_error: {max: 0.05 deg}
