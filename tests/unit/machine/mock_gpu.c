/* The mock GPU as a virtio device on PCI: its registers, its control queue and its faults. */
#include "tests/unit/machine/mock_gpu.h"

#include <linux/pci_regs.h>
#include <linux/virtio_config.h>
#include <linux/virtio_gpu.h>
#include <linux/virtio_pci.h>
#include <linux/virtio_ring.h>

#include "tests/unit/machine/drivers/io.h"

#define REQUEST_WORDS (4 + 2 * MOCK_BACKING_ENTRIES) /* an attach is the longest request */
#define BAR 4
#define MSIX_CAPABILITY 0xc0
#define CAPABILITY_STEP 0x20
#define READY                                                                                 \
	(VIRTIO_CONFIG_S_ACKNOWLEDGE | VIRTIO_CONFIG_S_DRIVER | VIRTIO_CONFIG_S_FEATURES_OK | \
	 VIRTIO_CONFIG_S_DRIVER_OK)

struct mock_gpu mock_gpu;

/* Its one BAR, whose 64-bit address is that of this structure. */
static _Alignas(PAGE_BYTES) struct registers {
	struct virtio_pci_common_cfg common;
	struct virtio_gpu_config config;
	uint16_t doorbells[4];
	uint64_t interrupt_status;
	uint32_t msix[3][PCI_MSIX_ENTRY_SIZE / sizeof(uint32_t)];
} bar;

static uint16_t requests_seen;

#define RING(name) \
	((void *)((uint64_t)bar.common.queue_##name##_hi << 32 | bar.common.queue_##name##_lo))

static void set_config(size_t offset, uint64_t value, size_t bytes)
{
	memcpy(&machine_pci_config[offset], &value, bytes);
}

static void interrupt(uint16_t vector, uint8_t status)
{
	bar.interrupt_status |= status;
	if (!(machine_pci_config[MSIX_CAPABILITY + PCI_MSIX_FLAGS + 1] << 8 &
	      PCI_MSIX_FLAGS_ENABLE))
		machine_interrupt(MACHINE_INTX_LINE);
	else if (vector < mock_gpu.msix_vectors &&
		 !bar.msix[vector][PCI_MSIX_ENTRY_VECTOR_CTRL / 4])
		machine_interrupt(bar.msix[vector][PCI_MSIX_ENTRY_DATA / 4]);
}

static void spoil(struct virtio_gpu_ctrl_hdr *reply, struct vring_used_elem *entry)
{
	struct vring_used *used = RING(used);

	reply->type += mock_gpu.fault == MOCK_WRONG_TYPE;
	reply->fence_id += mock_gpu.fault == MOCK_WRONG_FENCE;
	entry->len -= mock_gpu.fault == MOCK_SHORT_REPLY;
	entry->len += mock_gpu.fault == MOCK_LONG_REPLY ? MIB : 0;
	entry->id += mock_gpu.fault == MOCK_UNKNOWN_REQUEST ? GIB : 0;
	entry->id = mock_gpu.fault == MOCK_IDLE_REQUEST ? bar.common.queue_size - 1U : entry->id;
	used->idx += mock_gpu.fault == MOCK_COUNT_JUMPS ? 1000 : 0;
}

/* Joins the buffers that the device may read, and returns the descriptor after them. */
static const struct vring_desc *gather(uint16_t first, struct iovec *request)
{
	static uint64_t joined[REQUEST_WORDS];
	const struct vring_desc *descriptors = RING(desc), *part = &descriptors[first];

	*request = (struct iovec){ joined, 0 };
	for (; part->flags == VRING_DESC_F_NEXT; part = &descriptors[part->next]) {
		HOST_REQUIRE(range_fits(request->iov_len, part->len, sizeof(joined)), "too long");
		memcpy((uint8_t *)joined + request->iov_len, (void *)part->addr, part->len);
		request->iov_len += part->len;
	}
	return part;
}

static void serve(uint16_t first, bool faulty)
{
	struct iovec out;
	const struct vring_desc *in = gather(first, &out);
	const struct virtio_gpu_ctrl_hdr *request = out.iov_base;
	struct virtio_gpu_ctrl_hdr *reply = (void *)in->addr;
	struct vring_used *used = RING(used);
	struct vring_used_elem *entry = &used->ring[used->idx++ % bar.common.queue_size];

	HOST_REQUIRE(out.iov_len && in->flags == VRING_DESC_F_WRITE,
		     "a request is not some buffers to read and one to write");
	*entry = (struct vring_used_elem){ first, sizeof(*reply) };
	if (faulty && mock_gpu.fault == MOCK_REFUSES)
		*reply = (struct virtio_gpu_ctrl_hdr){ VIRTIO_GPU_RESP_ERR_UNSPEC, request->flags,
						       request->fence_id };
	else
		entry->len = mock_gpu_execute(out, (struct iovec){ reply, in->len });
	if (faulty)
		spoil(reply, entry);
}

static void serve_queue(void)
{
	const struct vring_avail *available = RING(avail);

	while (available && requests_seen != available->idx && !mock_gpu.stalled) {
		bool faulty = mock_gpu.faulty_request && --mock_gpu.faulty_request == 0;

		mock_gpu.stalled = faulty && mock_gpu.fault == MOCK_STALLS;
		if (mock_gpu.stalled)
			return;
		serve(available->ring[requests_seen++ % bar.common.queue_size], faulty);
		if (!(available->flags & VRING_AVAIL_F_NO_INTERRUPT))
			interrupt(bar.common.queue_msix_vector, 1);
	}
}

static void reset_registers(void)
{
	bar.common = (struct virtio_pci_common_cfg){
		.device_status = mock_gpu.never_resets,
		.msix_config = VIRTIO_MSI_NO_VECTOR,
		.queue_msix_vector = VIRTIO_MSI_NO_VECTOR,
		.queue_size = mock_gpu.queue_size,
		.queue_notify_off = 1,
	};
	requests_seen = 0;
}

uint32_t mock_gpu_read(const void *address, size_t bytes)
{
	uint32_t value = 0;

	bar.common.device_feature = mock_gpu.features >> 32 * bar.common.device_feature_select;
	memcpy(&value, address, bytes);
	if (address == &bar.interrupt_status)
		bar.interrupt_status = 0;
	return value;
}

void mock_gpu_write(void *address, size_t bytes, uint32_t value)
{
	memcpy(address, &value, bytes);
	if (address == &bar.common.device_status && !value) {
		reset_registers();
	} else if (address == &bar.common.device_status && mock_gpu.refuses_features) {
		bar.common.device_status &= ~VIRTIO_CONFIG_S_FEATURES_OK;
	} else if (address == &bar.common.guest_feature) {
		HOST_REQUIRE(
			!(value & ~(mock_gpu.features >> 32 * bar.common.guest_feature_select)),
			"a feature is accepted that was not offered");
	} else if (address == &bar.config.events_clear) {
		bar.config.events_read &= ~value;
	} else if (address == &bar.doorbells[2]) {
		HOST_REQUIRE(bar.common.device_status == READY && bar.common.queue_enable &&
				     (machine_pci_config[PCI_COMMAND] & PCI_COMMAND_MASTER),
			     "a notification comes before the device is set up");
		mock_gpu.notifications++;
		if (!mock_gpu.slow)
			serve_queue();
	}
}

void mock_gpu_resize(unsigned head, struct fb_size size)
{
	mock_gpu.windows[head] = size;
	bar.config.events_read |= VIRTIO_GPU_EVENT_DISPLAY;
	interrupt(bar.common.msix_config, VIRTIO_PCI_ISR_CONFIG);
}

void mock_gpu_reset(void)
{
	const struct edid_info edid = { { 64, 8, 8, 8 }, { 48, 1, 1, 1 }, 25000, 100, 75 };

	mock_gpu_drop_resources();
	machine_reset();
	mock_gpu = (struct mock_gpu){
		.features =
			BIT(VIRTIO_F_VERSION_1) | BIT(VIRTIO_GPU_F_EDID) | BIT(VIRTIO_GPU_F_VIRGL),
		.head_count = 1,
		.queue_size = 16,
		.msix_vectors = 3,
	};
	mock_gpu.edid_bytes = fake_edid(mock_gpu.edid, &edid);
}

#define CAPABILITY(type, member)                                       \
	{                                                              \
		.cap = { .cfg_type = VIRTIO_PCI_CAP_##type##_CFG,      \
			 .bar = BAR,                                   \
			 .offset = offsetof(struct registers, member), \
			 .length = sizeof(bar.member) },               \
		.notify_off_multiplier = 4                             \
	}

static void add_capabilities(void)
{
	struct virtio_pci_notify_cap capabilities[] = {
		CAPABILITY(COMMON, common),
		CAPABILITY(NOTIFY, doorbells),
		CAPABILITY(ISR, interrupt_status),
		CAPABILITY(DEVICE, config),
	};
	size_t at = PCI_STD_HEADER_SIZEOF;

	set_config(PCI_STATUS, PCI_STATUS_CAP_LIST, 2);
	set_config(PCI_CAPABILITY_LIST, at, 1);
	for (size_t i = 0; i < ARRAY_SIZE(capabilities); i++, at += CAPABILITY_STEP) {
		capabilities[i].cap.cap_vndr = PCI_CAP_ID_VNDR;
		capabilities[i].cap.cap_next = at + CAPABILITY_STEP;
		memcpy(&machine_pci_config[at], &capabilities[i], sizeof(capabilities[i]));
	}
	set_config(MSIX_CAPABILITY, mock_gpu.msix_vectors ? PCI_CAP_ID_MSIX : PCI_CAP_ID_PM, 1);
	set_config(MSIX_CAPABILITY + PCI_MSIX_FLAGS,
		   (mock_gpu.msix_vectors - 1) & PCI_MSIX_FLAGS_QSIZE, 2);
	set_config(MSIX_CAPABILITY + PCI_MSIX_TABLE, offsetof(struct registers, msix) | BAR, 4);
}

void mock_gpu_plug_in(void)
{
	bar = (struct registers){ .config.num_scanouts = mock_gpu.head_count };
	memset(bar.msix, 0xff, sizeof(bar.msix));
	reset_registers();
	set_config(PCI_VENDOR_ID, 0x1af4, 2);
	set_config(PCI_DEVICE_ID, 0x1050, 2);
	set_config(PCI_CLASS_DEVICE, 0x0380, 2);
	set_config(PCI_BASE_ADDRESS_4, (uintptr_t)&bar | PCI_BASE_ADDRESS_MEM_TYPE_64, 8);
	set_config(PCI_INTERRUPT_LINE, MACHINE_INTX_LINE, 1);
	set_config(PCI_INTERRUPT_PIN, 1, 1);
	add_capabilities();
	machine_while_asleep = serve_queue;
}
