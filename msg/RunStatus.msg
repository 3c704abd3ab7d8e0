# How a run stands. Any node may end a run by publishing the status `aborted`.

std_msgs/Header header
string status         # running, ok, diverged or aborted
string reason         # why it diverged or was aborted; while running, `paused` or empty
float64 loop_seconds  # wall time since the first step was answered
