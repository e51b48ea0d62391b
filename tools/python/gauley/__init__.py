"""Start Gauley in QEMU and talk to it: the code behind the `gauley` command and the VM tests."""

VERSION = "0.1.0"
