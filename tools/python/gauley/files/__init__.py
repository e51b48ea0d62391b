"""Make the host's files visible in the guest, and handle cpio archives and ELF files."""
