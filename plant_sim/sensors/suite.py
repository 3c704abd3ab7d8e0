"""All the sensors of one spacecraft."""

from attitude_control.settings import Settings, section, setting
from plant_sim.sensors.gyro import Gyro
from plant_sim.sensors.magnetometer import Magnetometer
from plant_sim.sensors.star_tracker import StarTracker


class Sensors(Settings):
    """Each sensor has its own stream of noise, so changing one leaves the others' as they were."""

    gyro: Gyro = section(Gyro, "Publishes `imu/data`.")
    star_tracker: StarTracker = section(StarTracker, "Publishes `attitude`.")
    magnetometer: Magnetometer | None = setting(
        None, "Publishes `imu/mag`. A spacecraft with torquers always has one."
    )
