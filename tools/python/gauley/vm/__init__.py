"""The virtual machine: QEMU, and the channels to its monitor, its console and the guest agent."""
