description: Bodies so heavy that the gimbals meet singularities. The figures are chaotic.
paper: Zhao et al. (2019)
extends: zhao-slew
duration: 200 s
expect:
  settling_time: {level: 3 deg, claim: settles}
variants:
  30-22-15:
    spacecraft.inertia: [30, 22, 15]
    expect.least_gain: {of: least_gain, take: min, claim: 0.0313 N m s, reproduced: false,
                        remark: The path is chaotic.}
  20-20-20: {spacecraft.inertia: [20, 20, 20]}
  30-30-30: {spacecraft.inertia: [30, 30, 30]}
