"""The subcommands of `twostep`. Each has `main(arguments) -> exit status`."""
