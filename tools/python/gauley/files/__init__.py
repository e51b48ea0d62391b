"""Which of the host's files the guest sees, and the archives and ELF files behind that."""
