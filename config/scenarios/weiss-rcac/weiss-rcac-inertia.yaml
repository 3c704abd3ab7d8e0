description: One RCAC tuning, with the inertia moved toward other shapes (in %) or turned (in degrees).
paper: Weiss et al. (2012)
extends: weiss-rcac-rest
expect:
  settling_weiss: {min: 25 s, max: 36 s, claim: converges for all}
variants:
  sphere:
    variants:
      "25": {spacecraft.inertia: [10, 8.75, 6.25]}
      "50": {spacecraft.inertia: [10, 9.166667, 7.5]}
      "75": {spacecraft.inertia: [10, 9.583333, 8.75]}
      "100": {spacecraft.inertia: [10, 10, 10]}
  cylinder:
    variants:
      "25": {spacecraft.inertia: [10, 8.75, 5]}
      "50": {spacecraft.inertia: [10, 9.166667, 5]}
      "75": {spacecraft.inertia: [10, 9.583333, 5]}
      "100": {spacecraft.inertia: [10, 10, 5]}
  disk:
    variants:
      "25": {spacecraft.inertia: [10, 7.5, 5]}
      "50": {spacecraft.inertia: [10, 6.666667, 5]}
      "75": {spacecraft.inertia: [10, 5.833333, 5]}
      "100": {spacecraft.inertia: [10, 5, 5]}
  rod:
    variants:
      "25": {spacecraft.inertia: [10, 8.75, 3.775]}
      "50": {spacecraft.inertia: [10, 9.166667, 2.55]}
      "75": {spacecraft.inertia: [10, 9.583333, 1.325]}
      "100": {spacecraft.inertia: [10, 10, 0.1], expect.settling_weiss.max: 50 s}
  about-x:
    spacecraft.principal_axes.axis: [1, 0, 0]
    variants: &turns
      "15": {spacecraft.principal_axes.angle: 15 deg}
      "30": {spacecraft.principal_axes.angle: 30 deg}
      "45": {spacecraft.principal_axes.angle: 45 deg}
      "60": {spacecraft.principal_axes.angle: 60 deg}
      "75": {spacecraft.principal_axes.angle: 75 deg}
      "90": {spacecraft.principal_axes.angle: 90 deg}
      "105": {spacecraft.principal_axes.angle: 105 deg}
      "120": {spacecraft.principal_axes.angle: 120 deg}
      "135": {spacecraft.principal_axes.angle: 135 deg}
      "150": {spacecraft.principal_axes.angle: 150 deg}
      "165": {spacecraft.principal_axes.angle: 165 deg}
  about-y:
    spacecraft.principal_axes.axis: [0, 1, 0]
    variants: *turns
  about-z:
    spacecraft.principal_axes.axis: [0, 0, 1]
    variants: *turns
