/* Weak default definitions of the optional functions in port.h and fb/firmware.h. */
#include "drivers/driver.h"

#define DEFAULT __attribute__((weak))
#define POLL_NS (100 * NS_PER_US)

DEFAULT uint8_t __iomem *port_io_window;

DEFAULT uint64_t port_fw_cfg_address(void)
{
	return 0;
}

DEFAULT bool port_virtio_mmio_slot(unsigned int index, struct virtio_mmio_slot *slot)
{
	return false;
}

DEFAULT const struct boot_framebuffer *port_firmware_framebuffer(void)
{
	return NULL;
}

DEFAULT const uint8_t *port_text_glyph(uint8_t character, unsigned int height)
{
	return NULL;
}

DEFAULT uint64_t port_real_ns(void)
{
	return port_now_ns();
}

DEFAULT int port_wait(struct port_event *event, uint64_t deadline_ns)
{
	if (port_real_ns() >= deadline_ns)
		return -ETIMEDOUT;
	port_sleep_until(port_now_ns() + POLL_NS);
	return 0;
}

DEFAULT void port_wake(struct port_event *event)
{
}

DEFAULT int irq_attach_line(unsigned line, irq_handler *handler, void *context)
{
	return -EOPNOTSUPP;
}

DEFAULT int irq_attach_msi(irq_handler *handler, void *context, struct msi_message *message)
{
	return -EOPNOTSUPP;
}

DEFAULT void irq_detach(void *context)
{
}

DEFAULT bool firmware_fb_is_kept(void)
{
	return false;
}

bool firmware_fb_replaced;

DEFAULT void firmware_fb_replace(void)
{
	firmware_fb_replaced = true;
}
