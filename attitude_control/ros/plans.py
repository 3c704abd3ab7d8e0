"""Plans that are made in flight: the process that solves one, and the topic `plan`."""

import pickle
import subprocess
import sys
import tempfile

import numpy as np

from attitude_control.gnc.guidance.optimal.command import Order
from attitude_control.gnc.guidance.optimal.stored import StoredPlan
from attitude_control.gnc.guidance.optimal.table import EFFORTS, PlanTable, is_sound
from attitude_control.ros.messages import Message, numbers

MOTION = ("t", "qw", "qx", "qy", "qz", "wx", "wy", "wz", "ax", "ay", "az")


class PlannerProcess:
    """Solves an order in a process of its own, so that the node goes on answering its samples."""

    def __init__(self, order: Order) -> None:
        self._answer = tempfile.TemporaryFile()  # noqa: SIM115 (it outlives this call)
        with tempfile.TemporaryFile() as question:
            pickle.dump(order, question)
            question.seek(0)
            command = [sys.executable, "-m", __name__]
            self._process = subprocess.Popen(command, stdin=question, stdout=self._answer)

    def plan(self) -> StoredPlan | None:
        """None until it is ready. Raises `ValueError` if the order cannot be met."""
        if (status := self._process.poll()) is None:
            return None
        with self._answer as answer:
            if status:
                raise ValueError(f"the planner ended with status {status}: see its output above")
            answer.seek(0)
            found = pickle.load(answer)
        if isinstance(found, str):
            raise ValueError(found)
        assert isinstance(found, StoredPlan)
        return found

    def cancel(self) -> None:
        """End the process, if it still runs."""
        self._process.kill()
        self._process.wait()
        self._answer.close()


def put_plan(message: Message, table: PlanTable) -> None:
    """Into a Signals message: the names of the columns, and the rows end to end."""
    efforts = range(1, (table.rows.shape[1] - EFFORTS) // 2 + 1)
    message.names = [*MOTION, *(f"{part}_{i}" for i in efforts for part in ("integral", "effort"))]
    message.values = numbers(table.rows.ravel())


def get_plan(message: Message) -> PlanTable | None:
    """The reverse of `put_plan`. None unless it is a sound table."""
    width, values = len(message.names), np.array(message.values, dtype=float)
    if width <= EFFORTS or not len(values) or len(values) % width:
        return None
    rows = values.reshape(-1, width)
    return PlanTable(rows) if is_sound(rows) else None


def _answer_an_order() -> None:
    from attitude_control.gnc.guidance.optimal.planner import solve

    answer: StoredPlan | str
    try:
        answer = solve(pickle.load(sys.stdin.buffer).problem())
    except ValueError as error:
        answer = str(error)
    pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    _answer_an_order()
