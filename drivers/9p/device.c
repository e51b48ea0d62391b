/*
 * The virtio-9p driver, which carries 9P messages. Probing only records a device. It is started
 * when its files are first used, so it costs no time at boot.
 */
#include "drivers/9p/message.h"
#include "drivers/virtio/virtio.h"
#include "kernel/arch/io.h"
#include "kernel/lib/cmdline.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page_frame.h"

#define VIRTIO_TYPE_9P 9
#define TRANSITIONAL_DEVICE_ID 0x1009
#define FEATURE_TAG BIT(0)
#define CONFIG_TAG_OFFSET 2 /* the tag follows its 16-bit length */
#define MAX_BUFFERS (P9_MAX_PAGES + 2)
#define TIMEOUT_S 60

struct device {
	struct p9_server server;
	struct virtio_location location;
	struct virtio_device virtio;
	struct virtio_queue queue;
	uint64_t timeout_ns;
	bool tried, running;
	struct list link;
};

static struct list devices = LIST_INIT(devices);

static uint64_t timeout_ns(void)
{
	const char *digit = cmdline_value("9p_timeout");
	uint64_t seconds = 0;

	for (; digit && *digit >= '0' && *digit <= '9' && seconds < UINT32_MAX / 10; digit++)
		seconds = seconds * 10 + (uint64_t)(*digit - '0');
	return (seconds ? seconds : TIMEOUT_S) * NS_PER_S;
}

static size_t gather(const struct p9_server *server, struct virtio_buffer *buffers)
{
	bool reads = server->type == P9_READ;
	struct virtio_buffer reply = { server->reply.data,
				       reads ? P9_COUNTED_BYTES : P9_MESSAGE_BYTES, true };
	size_t count = 0;

	buffers[count++] =
		(struct virtio_buffer){ server->request.data, server->request.end, false };
	if (reads)
		buffers[count++] = reply;
	for (size_t at = 0; at < server->page_bytes; at += PAGE_BYTES)
		buffers[count++] =
			(struct virtio_buffer){ server->pages[at / PAGE_BYTES],
						MIN(server->page_bytes - at, PAGE_BYTES), reads };
	if (!reads)
		buffers[count++] = reply;
	return count;
}

ssize_t p9_transmit(struct p9_server *server)
{
	struct device *device = container_of(server, struct device, server);
	struct virtio_buffer buffers[MAX_BUFFERS];
	uint32_t received_bytes;
	int result = virtio_queue_add(&device->queue, buffers, gather(server, buffers));

	if (result < 0)
		return result;
	virtio_queue_notify(&device->queue);
	result = virtio_queue_take(&device->queue, &received_bytes, device->timeout_ns);
	if (result >= 0)
		return received_bytes;

	/*
	 * The device may still use the pages, so they stay pinned for ever. Resetting it instead
	 * would block all of QEMU until the host answers.
	 */
	for (size_t at = 0; at < server->page_bytes; at += PAGE_BYTES)
		page_frame_pin(virt_to_phys(server->pages[at / PAGE_BYTES]));
	return result;
}

static int read_tag(struct device *device)
{
	size_t length = mmio_read16(device->virtio.config);

	if (!(device->virtio.features & FEATURE_TAG) || length >= P9_TAG_BYTES)
		return -EIO;
	for (size_t i = 0; i < length; i++)
		device->server.tag[i] =
			(char)mmio_read8(device->virtio.config + CONFIG_TAG_OFFSET + i);
	return 0;
}

static int start(struct device *device)
{
	device->virtio.features = FEATURE_TAG;
	device->virtio.config_bytes = CONFIG_TAG_OFFSET + P9_TAG_BYTES;
	device->timeout_ns = timeout_ns();

	int error = virtio_open_at(&device->virtio, &device->location);

	if (error)
		return error;
	error = read_tag(device);
	if (!error)
		error = virtio_add_queue(&device->virtio, &device->queue, 0, MAX_BUFFERS);
	if (error) {
		virtio_close(&device->virtio);
		return error;
	}
	virtio_start(&device->virtio);
	return p9_negotiate_version(&device->server);
}

/* Only a started device reveals its tag, so devices are started in turn until one matches. */
struct p9_server *p9_find(const char *tag)
{
	static struct mutex starting;
	struct p9_server *found = NULL;

	mutex_lock(&starting);
	list_for_each(device, &devices, struct device, link) {
		if (!device->tried) {
			int error = start(device);

			device->tried = error != -ENOMEM;
			device->running = !error;
			if (error)
				log_info("virtio-9p failed with error %d", -error);
		}
		if (device->running && !strcmp(device->server.tag, tag)) {
			found = &device->server;
			break;
		}
	}
	mutex_unlock(&starting);
	return found;
}

static int probe(const struct virtio_location *location)
{
	struct device *device = kmalloc(sizeof(*device));
	uint8_t *messages = device ? contiguous_alloc(2 * P9_MESSAGE_BYTES) : NULL;

	if (!messages) {
		kfree(device);
		return -ENOMEM;
	}
	device->location = *location;
	device->server.request.data = messages;
	device->server.reply.data = messages + P9_MESSAGE_BYTES;
	list_append(&devices, &device->link);
	return 0;
}

VIRTIO_DRIVER("virtio-9p", VIRTIO_TYPE_9P, probe);
PCI_DRIVER(transitional_9p) = { "virtio-9p", VIRTIO_VENDOR_ID, TRANSITIONAL_DEVICE_ID,
				probe_on_pci };
