"""How settings are declared and read: fields, units, attitudes, tables and a user's own code."""

from attitude_control.settings.fields import setting

__all__ = ["setting"]
