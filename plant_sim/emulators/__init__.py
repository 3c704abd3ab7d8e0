"""Devices that speak their makers' wire protocols on pseudo-terminals, moved by the plant."""
