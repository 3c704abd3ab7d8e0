description: The torque-bounded law, by the share δ of the limit that goes to the attitude gain.
paper: Cruz et al. (2011)
extends: cruz-rest
duration: 600 s
expect:
  settling_cruz:
    max: 600 s
    across:
      best delta: {take: best, of: controller.delta, min: 0.4, max: 0.6, claim: best at 0.4, reproduced: false,
                   remark: The paper's measure of settling is not fully defined.}
      ends over best: {take: ends, min: 2, claim: slower toward either end}
  peak_torque: {max: 0.999}
variants:
  "0.1": {controller.delta: 0.1}
  "0.2": {controller.delta: 0.2}
  "0.3": {controller.delta: 0.3}
  "0.4": {controller.delta: 0.4}
  "0.5": {controller.delta: 0.5}
  "0.6": {controller.delta: 0.6}
  "0.7": {controller.delta: 0.7}
  "0.8": {controller.delta: 0.8}
  "0.9": {controller.delta: 0.9}
