"""`attitude analyze`: the loop's margins, the actuators' sizing and the pointing budget."""
