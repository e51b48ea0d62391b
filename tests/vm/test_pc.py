"""PCs differ: Gauley runs on those that it can, and tells the others why not."""


def test_an_nmi_is_logged_and_nothing_is_disturbed(boot):
    vm = boot()
    loads = ["sleep 1000", "while :; do :; done", "dd if=/dev/zero of=/dev/null bs=1"]
    for round_number in range(30):
        if round_number % 10 == 0:
            vm.start(loads[round_number // 10])
        vm.qmp("inject-nmi")
        vm.console_expect("NMI: ")
    assert vm.sh("dmesg | grep -c NMI; pidof dd | wc -w") == "30\n1\n"
