"""--forward and --reverse: TCP connections that travel over the channel to the agent."""
