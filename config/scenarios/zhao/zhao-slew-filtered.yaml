description: The same slew with the update as it is printed, (30) and (31).
paper: Zhao et al. (2019)
extends: zhao-slew
controller.penalty: filtered
expect:
  settling_time: {level: 3 deg, min: 14 s, max: 20 s, claim: 12.3 s, reproduced: false,
                  remark: &printed The update as printed in (30) and (31).}
  final_error: {take: mean, after: 49 s, max: 0.1 deg, claim: 1.1e-7 deg, reproduced: false,
                remark: *printed}
  first_rates: {of: gimbal_rate, minus: [-0.1042, -0.3512, -0.0818, 0.1652], take: first, after: 0.5 s, max: 0.001}
