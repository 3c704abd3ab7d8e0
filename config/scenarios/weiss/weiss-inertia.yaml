description: The 40° slew as the inertia moves from J3 toward J1, J2, J4 and J5, in per cent.
paper: Weiss et al. (2012)
expect:
  settling_weiss: {claim: one tuning converges for every inertia}
variants:
  so3-0:
    extends: weiss-rest/so3-0
    expect.settling_weiss.max: 65 s
    variants: &inertias
      sphere-25: {spacecraft.inertia: [10, 8.75, 6.25]}
      sphere-50: {spacecraft.inertia: [10, 9.1667, 7.5]}
      sphere-75: {spacecraft.inertia: [10, 9.5833, 8.75]}
      sphere-100: {spacecraft.inertia: [10, 10, 10]}
      cylinder-25: {spacecraft.inertia: [10, 8.75, 5]}
      cylinder-50: {spacecraft.inertia: [10, 9.1667, 5]}
      cylinder-75: {spacecraft.inertia: [10, 9.5833, 5]}
      cylinder-100: {spacecraft.inertia: [10, 10, 5]}
      disk-25: {spacecraft.inertia: [10, 7.5, 5]}
      disk-50: {spacecraft.inertia: [10, 6.6667, 5]}
      disk-75: {spacecraft.inertia: [10, 5.8333, 5]}
      disk-100: {spacecraft.inertia: [10, 5, 5]}
      rod-25: {spacecraft.inertia: [10, 8.75, 3.775]}
      rod-50: {spacecraft.inertia: [10, 9.1667, 2.55]}
      rod-75: {spacecraft.inertia: [10, 9.5833, 1.325]}
      rod-100: {spacecraft.inertia: [10, 10, 0.1], period: 0.001 s}
  so3-3: {extends: weiss-rest/so3-3, expect.settling_weiss.max: 80 s, variants: *inertias}
  so3-6: {extends: weiss-rest/so3-6, expect.settling_weiss.max: 45 s, variants: *inertias}
  so3-9: {extends: weiss-rest/so3-9, expect.settling_weiss.max: 80 s, variants: *inertias}
