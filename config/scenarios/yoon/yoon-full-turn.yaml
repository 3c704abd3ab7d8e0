description: The adaptive law through three full turns, where plain MRPs would be infinite.
paper: Yoon and Tsiotras (2002)
extends: yoon-orbit-method1
duration: 2000 s
orbit:
guidance: {type: spin, rate: [0, 0, 0.01]}
expect:
  error: {of: error, take: max, after: 1000 s, max: 4 deg, claim: globally stable}
