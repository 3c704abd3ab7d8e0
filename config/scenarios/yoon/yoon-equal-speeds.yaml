description: IPACS for one orbit from equal wheel speeds, where method 1 has a zero row.
paper: Yoon and Tsiotras (2002)
extends: yoon-orbit-method1
actuators.vscmgs.speed: 1450
expect:
  error: {of: error, take: max, after: 1500 s, max: 0.3 deg}
  spread: {of: speed_spread, take: max, max: 0.5}
