/*
 * The driver for QEMU's fw_cfg device. It uses the DMA interface, where all values are big-endian.
 */
#include "drivers/driver.h"

/* The DMA address register: an I/O port on a PC, or else an offset from port_fw_cfg_address(). */
#define DMA_PORT 0x514
#define DMA_OFFSET 16

/* The offsets of its two halves. */
#define DMA_HIGH 0
#define DMA_LOW 4		 /* writing it starts the transfer */
#define DMA_SIGNATURE 0x554d4551 /* "QEMU", which a read of DMA_HIGH returns */

#define CONTROL_ERROR 0x01
#define CONTROL_READ 0x02
/* Without it, a transfer continues in the same file. */
#define CONTROL_SELECT(key) ((uint32_t)(key) << 16 | 0x08)
#define CONTROL_WRITE 0x10

#define FW_CFG_FILE_DIR 0x19
#define TIMEOUT_NS NS_PER_S

struct fw_cfg_file {
	uint32_t bytes;
	uint16_t key, reserved;
	char name[56];
};

/* The DMA page: an FWCfgDmaAccess and its data. No caller sleeps, so one page is enough. */
static struct {
	volatile uint32_t control;
	uint32_t bytes;
	uint64_t address;
	union {
		uint32_t file_count;
		struct fw_cfg_file entry;
		uint8_t data[FW_CFG_MAX_WRITE_BYTES];
	};
} * dma;

static uint8_t __iomem *mmio; /* NULL if the register is at I/O ports */

static void write_half(unsigned int half, uint32_t value)
{
	if (mmio)
		mmio_write32(mmio + half, __builtin_bswap32(value));
	else
		io_write32(DMA_PORT + half, __builtin_bswap32(value));
}

static bool is_present(void)
{
	uint64_t address = port_fw_cfg_address();

	if (!address)
		return io_read32(DMA_PORT + DMA_HIGH) == DMA_SIGNATURE;
	if (!mmio)
		mmio = port_map_registers(address + DMA_OFFSET, sizeof(uint64_t));
	return mmio && mmio_read32(mmio + DMA_HIGH) == DMA_SIGNATURE;
}

static int transfer(uint32_t control, size_t bytes)
{
	uint64_t request = port_dma_address(dma), deadline_ns = 0;

	dma->control = __builtin_bswap32(control);
	dma->bytes = __builtin_bswap32(bytes);
	dma->address = __builtin_bswap64(port_dma_address(dma->data));
	write_half(DMA_HIGH, request >> 32);
	write_half(DMA_LOW, request);
	/* QEMU completes the transfer at once, but its specification does not promise that. */
	while ((control = __builtin_bswap32(dma->control))) {
		if (!deadline_ns)
			deadline_ns = device_deadline(TIMEOUT_NS);
		if ((control & CONTROL_ERROR) || port_real_ns() >= deadline_ns)
			return -EIO;
	}
	barrier();
	return 0;
}

static bool has_name(const char *entry_name, const char *name)
{
	size_t bytes = strlen(name) + 1;

	return bytes <= sizeof(dma->entry.name) && !memcmp(entry_name, name, bytes);
}

int fw_cfg_find(const char *name)
{
	if (!dma && is_present())
		dma = port_alloc_dma(PAGE_BYTES);
	if (!dma ||
	    transfer(CONTROL_SELECT(FW_CFG_FILE_DIR) | CONTROL_READ, sizeof(dma->file_count)))
		return -ENOENT;
	for (uint16_t left = __builtin_bswap32(dma->file_count); left; left--) {
		if (transfer(CONTROL_READ, sizeof(dma->entry)))
			break;
		if (has_name(dma->entry.name, name))
			return __builtin_bswap16(dma->entry.key);
	}
	return -ENOENT;
}

int fw_cfg_write(uint16_t key, const void *data, size_t bytes)
{
	if (!dma || bytes > sizeof(dma->data))
		return -EINVAL;
	memcpy(dma->data, data, bytes);
	return transfer(CONTROL_SELECT(key) | CONTROL_WRITE, bytes);
}
