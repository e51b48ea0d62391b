/* The mock machine's implementation of drivers/port.h, on top of the host port. */
#include "tests/unit/machine/machine.h"

#include "boot/boot_info.h"
#include "drivers/driver.h"

#define PCI_ADDRESS_PORT 0xcf8
#define PCI_DATA_PORT 0xcfc
#define THE_SLOT (BIT(31) | 3 << 11)
#define FIRST_MSI_VECTOR 16
#define VECTORS 32
#define CLOCK_READ_NS (200 * NS_PER_US)

extern const struct initcall initcall_start[], initcall_end[];

struct boot_info boot_info;
uint8_t machine_pci_config[256];
uint64_t machine_now_ns;
void (*machine_while_asleep)(void);

static uint32_t pci_address;
static bool woken;
static struct attachment {
	irq_handler *handler;
	void *context;
} vectors[VECTORS];

void machine_reset(void)
{
	memset(machine_pci_config, 0, sizeof(machine_pci_config));
	memset(vectors, 0, sizeof(vectors));
	machine_while_asleep = NULL;
}

void machine_boot(void)
{
	for (long stage = 0; stage < INIT_STAGES; stage++)
		for (const struct initcall *call = initcall_start; call != initcall_end; call++)
			if (call->stage == stage)
				call->function();
}

static uint8_t *config_register(uint16_t port)
{
	if ((pci_address & ~0xffU) != THE_SLOT)
		return NULL;
	return &machine_pci_config[(pci_address & 0xff) + port - PCI_DATA_PORT];
}

uint32_t machine_in(uint16_t port, size_t bytes)
{
	uint32_t value = UINT32_MAX;

	if (config_register(port))
		memcpy(&value, config_register(port), bytes);
	return value;
}

void machine_out(uint16_t port, size_t bytes, uint32_t value)
{
	if (port == PCI_ADDRESS_PORT)
		pci_address = value;
	else if (config_register(port))
		memcpy(config_register(port), &value, bytes);
}

void machine_interrupt(unsigned vector)
{
	host_atomic_depth++;
	if (vectors[vector].handler)
		vectors[vector].handler(vectors[vector].context);
	host_atomic_depth--;
}

int irq_attach_line(unsigned line, irq_handler *handler, void *context)
{
	vectors[line] = (struct attachment){ handler, context };
	return 0;
}

int irq_attach_msi(irq_handler *handler, void *context, struct msi_message *message)
{
	*message = (struct msi_message){ .data = FIRST_MSI_VECTOR };
	while (vectors[message->data].handler)
		message->data++;
	return irq_attach_line(message->data, handler, context);
}

void irq_detach(void *context)
{
	for (size_t i = 0; i < VECTORS; i++)
		if (vectors[i].context == context)
			vectors[i].handler = NULL;
}

const struct boot_framebuffer *port_firmware_framebuffer(void)
{
	return &boot_info.framebuffer;
}

uint64_t port_real_ns(void)
{
	return machine_now_ns += CLOCK_READ_NS;
}

int port_wait(struct port_event *event, uint64_t deadline_ns)
{
	HOST_REQUIRE(deadline_ns != NEVER, "a wait for a device has no timeout");
	host_may_sleep();
	woken = false;
	if (machine_while_asleep)
		machine_while_asleep();
	if (woken)
		return 0;
	machine_now_ns = MAX(machine_now_ns, deadline_ns);
	return -ETIMEDOUT;
}

void port_wake(struct port_event *event)
{
	woken = true;
}

void *port_alloc_dma(size_t bytes)
{
	return port_alloc_pages(bytes);
}

void port_free_dma(void *memory, size_t bytes)
{
	HOST_REQUIRE(host_pages_are_live(memory, bytes), "%zu bytes is not what was given", bytes);
	port_free_pages(memory);
}

/* As in the host port, a physical address is just a pointer. */
uint64_t port_dma_address(const void *memory)
{
	return (uintptr_t)memory;
}

void *port_map_registers(uint64_t address, size_t bytes)
{
	return port_map_buffer(phys_pointer(address), bytes);
}

void port_unmap_registers(void *registers)
{
	port_unmap_buffer(registers);
}
