/* QEMU's firmware configuration device, through its DMA interface. It is big-endian throughout. */
#include "drivers/fw_cfg/fw_cfg.h"
#include "kernel/arch/clock.h"
#include "kernel/arch/io.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/page.h"

#define PORT_DMA_HIGH 0x514
#define PORT_DMA_LOW 0x518	 /* writing it starts the transfer */
#define DMA_SIGNATURE 0x554d4551 /* "QEMU", which PORT_DMA_HIGH reads as */

#define CONTROL_ERROR 0x01
#define CONTROL_READ 0x02
#define CONTROL_SELECT(key) ((uint32_t)(key) << 16 | 0x08) /* else go on in the same file */
#define CONTROL_WRITE 0x10

#define KEY_DIRECTORY 0x19
#define TIMEOUT_NS NS_PER_S

struct directory_entry {
	uint32_t bytes;
	uint16_t key, reserved;
	char name[56];
};

/* The page that the device reads and writes. No user of it sleeps, so one serves all. */
static struct {
	volatile uint32_t control;
	uint32_t bytes;
	uint64_t address;
	union {
		uint32_t file_count;
		struct directory_entry entry;
		uint8_t data[FW_CFG_MAX_WRITE_BYTES];
	};
} * dma;

static int transfer(uint32_t control, size_t bytes)
{
	uint64_t request = virt_to_phys(dma), deadline_ns = 0;

	dma->control = __builtin_bswap32(control);
	dma->bytes = __builtin_bswap32(bytes);
	dma->address = __builtin_bswap64(virt_to_phys(dma->data));
	io_write32(PORT_DMA_HIGH, __builtin_bswap32(request >> 32));
	io_write32(PORT_DMA_LOW, __builtin_bswap32(request));
	/* QEMU has finished by now, though its interface allows it not to have. */
	while ((control = __builtin_bswap32(dma->control))) {
		if (!deadline_ns)
			deadline_ns = clock_now_ns() + TIMEOUT_NS;
		if ((control & CONTROL_ERROR) || clock_now_ns() >= deadline_ns)
			return -EIO;
	}
	barrier();
	return 0;
}

int fw_cfg_find(const char *name)
{
	if (!dma && io_read32(PORT_DMA_HIGH) == DMA_SIGNATURE)
		dma = page_alloc();
	if (!dma || transfer(CONTROL_SELECT(KEY_DIRECTORY) | CONTROL_READ, sizeof(dma->file_count)))
		return -ENOENT;
	for (uint16_t left = __builtin_bswap32(dma->file_count); left; left--) {
		if (transfer(CONTROL_READ, sizeof(dma->entry)))
			break;
		if (!strncmp(dma->entry.name, name, sizeof(dma->entry.name)))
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
