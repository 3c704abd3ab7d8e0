"""What stands between the laws and real motors."""
