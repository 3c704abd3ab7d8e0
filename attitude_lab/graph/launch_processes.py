"""A run's processes as launch actions, and what the launch does as they end."""

import shutil
from typing import Any

from launch.actions import (
    EmitEvent,
    GroupAction,
    RegisterEventHandler,
    TimerAction,
    UnsetLaunchConfiguration,
)
from launch.event_handlers import OnShutdown
from launch.events import Shutdown, matches_action
from launch.events.process import ShutdownProcess
from launch_ros.actions import Node

from attitude_control.ros.run_folder import RunFolder
from attitude_lab.graph.preflight import Claim
from attitude_lab.graph.specification import NodeSpec, Options, how_it_ended, write_parameters

REPORT_SECONDS = "600"  # that the recorder may take over a report, once told to stop
INTERRUPTED = "interrupted by SIGINT"  # as a node words it


class LaunchedRun:
    """When one of its nodes ends, it stops the others, and no node that is not its own."""

    def __init__(
        self,
        nodes: list[NodeSpec],
        options: Options,
        claim: Claim,
        ends_launch: bool,
        is_scratch: bool,
    ) -> None:
        """An output folder that `is_scratch` is removed at the end."""
        self._nodes, self._options, self._claim = nodes, options, claim
        self._ends_launch, self._folder = ends_launch, RunFolder(options.run_folder)
        self._alive: dict[str, Any] = {}
        self._is_stopping = self._is_interrupted = False
        self._failure = ""  # of a process, before any was told to stop
        self._is_scratch = is_scratch

    def actions(self, log_level: str) -> list[Any]:
        """They start the nodes."""
        parameters = write_parameters(self._nodes, self._options)
        self._options.run_folder.mkdir(exist_ok=True)
        for node in self._nodes:
            reports = "recorder" in (each.name for each in node.members or [node])
            self._alive[node.name] = Node(
                package="attitude_stack",
                executable=node.executable,
                name=node.alias or None,
                arguments=[member.name for member in node.members],
                namespace=self._options.namespace,
                parameters=[str(parameters)],
                ros_arguments=["--log-level", log_level],
                additional_env=node.environment(self._options),
                output="screen",
                on_exit=lambda event, context, node=node: self._on_exit(node, event, context),
                sigterm_timeout=REPORT_SECONDS if reports else "5",
            )
        return [
            RegisterEventHandler(OnShutdown(on_shutdown=self._on_shutdown)),
            # What `SetParameter` gave for the stack is in the parameters file already.
            GroupAction([UnsetLaunchConfiguration("global_params"), *self._alive.values()]),
        ]

    def _on_shutdown(self, event: Any, context: Any) -> None:
        if self._alive and not self._is_stopping:
            self._is_interrupted = self._folder.ending()[1] in ("", INTERRUPTED)
            cause = f"the launch was shut down: {event.reason}"
            self._folder.note_ending("aborted", INTERRUPTED if event.due_to_sigint else cause)

    def _on_exit(self, node: NodeSpec, event: Any, context: Any) -> list[Any]:
        del self._alive[node.name]
        actions: list[Any] = []
        if not (node.is_monitor or self._is_stopping or context.is_shutdown):
            death = how_it_ended(node.name, event.returncode)
            self._folder.note_ending("aborted", death)
            self._failure = self._failure or (death if event.returncode else "")
            # After the plant the recorder ends by itself, unless the plant was killed.
            is_orderly = node is self._nodes[0] and event.returncode in (0, 1)
            if not (is_orderly and "recorder" in self._alive):
                actions = self._stop(at_once=is_orderly or node.name == "recorder")
        return actions if self._alive else self._conclude(context)

    def _stop(self, at_once: bool) -> list[Any]:
        self._is_stopping = True
        stops = [
            EmitEvent(event=ShutdownProcess(process_matcher=matches_action(action)))
            for action in self._alive.values()
        ]
        if self._options.hardware and not at_once:  # time to name the fault and to stop the motors
            return [TimerAction(period=2 * self._options.linger, actions=stops)]
        return stops

    def _conclude(self, context: Any) -> list[Any]:
        status, reason = self._folder.ending()
        self._folder.remove()
        self._claim.release()
        if self._is_scratch:
            shutil.rmtree(self._options.out, ignore_errors=True)
        run = f"the run in {self._options.namespace}"
        if self._failure or (status != "ok" and not self._is_interrupted):
            # The launch then exits with status 1, but other spacecraft fly on.
            cause = f"{status}: {reason}" if status != "ok" else self._failure
            context.asyncio_loop.call_exception_handler({"message": f"{run} has failed: {cause}"})
        is_last = self._ends_launch and not context.is_shutdown
        return [EmitEvent(event=Shutdown(reason=f"{run} has ended"))] if is_last else []
