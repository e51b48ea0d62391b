/* Tells the fw_cfg driver where its device is. */
#include "boot/virt/machine.h"
#include "drivers/port.h"

uint64_t port_fw_cfg_address(void)
{
	return virt.fw_cfg;
}
