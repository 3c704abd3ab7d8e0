description: One tuning for bodies of other principal moments.
paper: Zhao et al. (2019)
extends: zhao-slew
duration: 200 s
expect:
  settling_time: {level: 3 deg, max: 25 s, claim: settles, remark: Flown without the paper's noise.}
variants:
  8-4-4: {spacecraft.inertia: [8, 4, 4]}
  10-10-10: {spacecraft.inertia: [10, 10, 10]}
  10-10-1: {spacecraft.inertia: [10, 10, 1]}
  20-15-10: {spacecraft.inertia: [20, 15, 10]}
