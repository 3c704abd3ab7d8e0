"""What would fly: mathematics, guidance, control laws and steering."""
