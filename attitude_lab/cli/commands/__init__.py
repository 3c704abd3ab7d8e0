"""The subcommands of `attitude`. Each module has `main(arguments)`, which gives the exit status."""
