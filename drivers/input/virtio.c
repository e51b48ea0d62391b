/*
 * The driver for virtio input devices: keyboards, mice and tablets. They describe themselves and
 * their events with Linux's evdev codes. While a touch screen is configured, a tablet acts as a
 * finger on that screen and reports no events of its own.
 */
#include "drivers/driver.h"
#include "drivers/virtio/transport.h"
#include "kernel/input/input.h"
#include "kernel/lib/cmdline.h"
#include "kernel/proc/wait.h"

#define VIRTIO_ID_INPUT 18
#define EVENT_QUEUE 0
#define EVENTS VIRTIO_QUEUE_MAX_SIZE

/* Offsets in virtio_input_config. The driver writes `select` and `subsel`, and reads the result. */
#define CONFIG_SELECT 0
#define CONFIG_SUBSEL 1
#define CONFIG_SIZE 2
#define CONFIG_DATA 8
#define CONFIG_DATA_BYTES 128

#define VIRTIO_INPUT_CFG_ID_NAME 0x01
#define VIRTIO_INPUT_CFG_ID_DEVIDS 0x03
#define VIRTIO_INPUT_CFG_PROP_BITS 0x10
#define VIRTIO_INPUT_CFG_EV_BITS 0x11 /* subsel is the event type */
#define VIRTIO_INPUT_CFG_ABS_INFO 0x12

struct virtio_input_event {
	uint16_t type, code;
	int32_t value;
};

struct device {
	struct virtio_device virtio;
	struct virtio_queue queue;
	struct virtio_input_event *buffers[VIRTIO_QUEUE_MAX_SIZE]; /* indexed by the request's ID */
	struct input_device input;
	char name[CONFIG_DATA_BYTES + 1], location[sizeof("virtio4294967295/input0")];
	bool registered;
	struct list link;

	/* The state of a tablet's pointer. */
	struct input_absinfo x, y;
	bool pressed;
};

static struct list devices = LIST_INIT(devices);

/* Reads a configuration item. Bytes past its size stay unchanged. Returns false if it is empty. */
static bool read_config(struct device *device, uint8_t select, uint8_t subsel, void *data,
			size_t capacity)
{
	void __iomem *config = device->virtio.config;

	mmio_write8(config + CONFIG_SELECT, select);
	mmio_write8(config + CONFIG_SUBSEL, subsel);

	size_t bytes = mmio_read8(config + CONFIG_SIZE);

	for (size_t i = 0; i < MIN(bytes, MIN(capacity, CONFIG_DATA_BYTES)); i++)
		((uint8_t *)data)[i] = mmio_read8(config + CONFIG_DATA + i);
	return bytes;
}

static void read_event_bits(struct device *device, unsigned type, uint64_t *bits, size_t bytes)
{
	if (read_config(device, VIRTIO_INPUT_CFG_EV_BITS, type, bits, bytes))
		device->input.types |= BIT(type);
}

static void describe(struct device *device)
{
	static unsigned count;
	struct input_device *input = &device->input;

	snprintf(device->location, sizeof(device->location), "virtio%u/input0", count++);
	*input = (struct input_device){ .name = device->name,
					.location = device->location,
					.types = BIT(EV_SYN) };
	read_config(device, VIRTIO_INPUT_CFG_ID_NAME, 0, device->name, CONFIG_DATA_BYTES);
	read_config(device, VIRTIO_INPUT_CFG_ID_DEVIDS, 0, &input->id, sizeof(input->id));
	read_config(device, VIRTIO_INPUT_CFG_PROP_BITS, 0, &input->properties,
		    sizeof(input->properties));
	read_event_bits(device, EV_KEY, input->keys, sizeof(input->keys));
	read_event_bits(device, EV_REL, &input->relative, sizeof(input->relative));
	read_event_bits(device, EV_ABS, &input->absolute, sizeof(input->absolute));
	read_event_bits(device, EV_REP, NULL, 0);
	/* virtio_input_absinfo is input_absinfo without the first field, `value`. */
	for (unsigned axis = 0; axis < ABS_COUNT; axis++)
		if (input->absolute & BIT(axis))
			read_config(device, VIRTIO_INPUT_CFG_ABS_INFO, axis,
				    (uint8_t *)&input->axes[axis] + sizeof(int32_t),
				    sizeof(struct input_absinfo) - sizeof(int32_t));
	input->axes[ABS_MT_SLOT].maximum =
		MIN(input->axes[ABS_MT_SLOT].maximum, INPUT_MT_SLOTS - 1);
	if (input->types & BIT(EV_REP)) { /* a keyboard, which also reports scan codes */
		input->types |= BIT(EV_MSC);
		input->misc = BIT(MSC_SCAN);
	}
	device->x = input->axes[ABS_X];
	device->y = input->axes[ABS_Y];
}

static bool is_tablet(const struct device *device)
{
	return device->input.absolute == (BIT(ABS_X) | BIT(ABS_Y));
}

static void track_pointer(struct device *device, struct virtio_input_event event)
{
	if (event.type == EV_ABS && event.code == ABS_X)
		device->x.value = event.value;
	if (event.type == EV_ABS && event.code == ABS_Y)
		device->y.value = event.value;
	if (event.type == EV_KEY && event.code == BTN_LEFT)
		device->pressed = event.value;
	if (event.type == EV_SYN)
		touchscreen_point(&device->x, &device->y, device->pressed);
}

static void handle(struct device *device, struct virtio_input_event event)
{
	if (is_tablet(device))
		track_pointer(device, event);
	if (!device->registered || (is_tablet(device) && touchscreen_device()))
		return;
	if (event.type == EV_KEY && device->input.misc)
		input_report_key(&device->input, event.code, event.value);
	else
		input_report(&device->input, event.type, event.code, event.value);
}

static void queue_buffer(struct device *device, struct virtio_input_event *event)
{
	const struct virtio_buffer buffer = { event, sizeof(*event), true };
	int request = virtio_queue_add(&device->queue, &buffer, 1);

	if (request >= 0)
		device->buffers[request] = event;
}

/* The receiver thread. Input can arrive at any time, so this wait has no timeout. */
static void receive(void *context)
{
	struct device *device = context;

	for (;;) {
		uint32_t bytes;
		int request = virtio_queue_take(&device->queue, &bytes, 0);

		if (request == -ETIMEDOUT) {
			port_wait(&device->virtio.waiters, NEVER);
			continue;
		}
		if (request < 0)
			break;
		if (bytes == sizeof(struct virtio_input_event))
			handle(device, *device->buffers[request]);
		queue_buffer(device, device->buffers[request]);
		virtio_queue_notify(&device->queue);
		cond_resched();
	}
	port_log("%s: the device has failed", device->location);
}

static int start(struct device *device, struct virtio_input_event *events)
{
	int error = virtio_add_queue(&device->virtio, &device->queue, EVENT_QUEUE, EVENTS);

	if (error)
		return error;
	describe(device);
	for (size_t i = 0; i < EVENTS; i++)
		queue_buffer(device, &events[i]);
	virtio_start(&device->virtio);
	virtio_queue_notify(&device->queue);
	return kernel_thread_start(receive, device);
}

static int probe(const struct virtio_location *location)
{
	struct device *device = port_alloc(sizeof(*device));
	struct virtio_input_event *events = port_alloc_dma(PAGE_BYTES);
	int error = -ENOMEM;

	if (!device || !events)
		goto free;
	device->virtio.config_bytes = CONFIG_DATA + CONFIG_DATA_BYTES;
	error = virtio_open_at(&device->virtio, location);
	if (error)
		goto free;
	error = start(device, events);
	if (error)
		goto close;
	list_append(&devices, &device->link);
	return 0;

close:
	virtio_close(&device->virtio);
free:
	if (events)
		port_free_dma(events, PAGE_BYTES);
	port_free(device);
	return error;
}

VIRTIO_DRIVER("virtio-input", VIRTIO_ID_INPUT, probe);

/* These are registered after the PS/2 devices, so that those keep their event numbers. */
static void register_devices(void)
{
	list_for_each(device, &devices, struct device, link) {
		if (is_tablet(device) && cmdline_value(TOUCHSCREEN_PARAMETER))
			continue;
		device->registered = !input_register(&device->input);
		if (!device->registered)
			port_log("%s: no room for another input device", device->location);
	}
}
INITCALL(INIT_FALLBACK, register_devices);
