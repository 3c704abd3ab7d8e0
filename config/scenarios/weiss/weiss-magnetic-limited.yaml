description: The magnetic case with each coil cut off at the paper's 6 A m².
paper: Weiss et al. (2012)
extends: weiss-magnetic
actuators.torquers.max_dipole: 6
expect:
  stay: {of: error, take: settle, level: 0.05, max: 39305 s, claim: at rest within 7 orbits}
  peak_dipole: {of: dipole, take: max, max: 6}
