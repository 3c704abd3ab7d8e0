"""What is shown of a spacecraft, in the report, in RViz and on the live page."""
