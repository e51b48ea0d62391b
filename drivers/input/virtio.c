/*
 * Virtio input devices: keyboards, mice and tablets, which describe themselves and their events in
 * Linux's codes. While there is a touch screen, a tablet is a finger on it and reports nothing
 * itself.
 */
#include "drivers/driver.h"
#include "drivers/virtio/transport.h"
#include "kernel/input/input.h"
#include "kernel/lib/cmdline.h"
#include "kernel/proc/wait.h"

#define VIRTIO_TYPE_INPUT 18
#define EVENT_QUEUE 0
#define EVENTS VIRTIO_QUEUE_MAX_SIZE

/* The configuration: the driver writes a question and its subject, and reads the answer. */
#define CONFIG_QUESTION 0
#define CONFIG_SUBJECT 1
#define CONFIG_ANSWER_BYTES 2
#define CONFIG_ANSWER 8
#define MOST_ANSWER_BYTES 128

#define ASK_NAME 0x01
#define ASK_ID 0x03
#define ASK_PROPERTIES 0x10
#define ASK_CODES 0x11 /* of one type of event */
#define ASK_AXIS 0x12

struct event {
	uint16_t type, code;
	int32_t value;
};

struct device {
	struct virtio_device virtio;
	struct virtio_queue queue;
	struct event *offered[VIRTIO_QUEUE_MAX_SIZE]; /* by the number of the request */
	struct input_device input;
	char name[MOST_ANSWER_BYTES + 1], location[sizeof("virtio4294967295/input0")];
	bool registered;
	struct list link;

	/* A tablet's pointer. */
	struct input_absinfo x, y;
	bool pressed;
};

static struct list devices = LIST_INIT(devices);

/* Leaves alone what the answer does not fill. Returns whether there was one. */
static bool ask(struct device *device, uint8_t question, uint8_t subject, void *answer, size_t room)
{
	void __iomem *config = device->virtio.config;

	mmio_write8(config + CONFIG_QUESTION, question);
	mmio_write8(config + CONFIG_SUBJECT, subject);

	size_t bytes = mmio_read8(config + CONFIG_ANSWER_BYTES);

	for (size_t i = 0; i < MIN(bytes, MIN(room, MOST_ANSWER_BYTES)); i++)
		((uint8_t *)answer)[i] = mmio_read8(config + CONFIG_ANSWER + i);
	return bytes;
}

static void ask_codes(struct device *device, unsigned type, uint64_t *bits, size_t bytes)
{
	if (ask(device, ASK_CODES, type, bits, bytes))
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
	ask(device, ASK_NAME, 0, device->name, MOST_ANSWER_BYTES);
	ask(device, ASK_ID, 0, &input->id, sizeof(input->id));
	ask(device, ASK_PROPERTIES, 0, &input->properties, sizeof(input->properties));
	ask_codes(device, EV_KEY, input->keys, sizeof(input->keys));
	ask_codes(device, EV_REL, &input->relative, sizeof(input->relative));
	ask_codes(device, EV_ABS, &input->absolute, sizeof(input->absolute));
	ask_codes(device, EV_REP, NULL, 0);
	/* The answer is the axis from its minimum on. */
	for (unsigned axis = 0; axis < ABS_COUNT; axis++)
		if (input->absolute & BIT(axis))
			ask(device, ASK_AXIS, axis, (uint8_t *)&input->axes[axis] + sizeof(int32_t),
			    sizeof(struct input_absinfo) - sizeof(int32_t));
	input->axes[ABS_MT_SLOT].maximum =
		MIN(input->axes[ABS_MT_SLOT].maximum, INPUT_MT_SLOTS - 1);
	if (input->types & BIT(EV_REP)) { /* a keyboard, whose keys get scan codes */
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

static void follow_pointer(struct device *device, struct event event)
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

static void handle(struct device *device, struct event event)
{
	if (is_tablet(device))
		follow_pointer(device, event);
	if (!device->registered || (is_tablet(device) && touchscreen_device()))
		return;
	if (event.type == EV_KEY && device->input.misc)
		input_report_key(&device->input, event.code, event.value);
	else
		input_report(&device->input, event.type, event.code, event.value);
}

static void offer(struct device *device, struct event *event)
{
	const struct virtio_buffer buffer = { event, sizeof(*event), true };
	int request = virtio_queue_add(&device->queue, &buffer, 1);

	if (request >= 0)
		device->offered[request] = event;
}

/* Input comes when it will, so this is the one wait for a device that has no deadline. */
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
		if (bytes == sizeof(struct event))
			handle(device, *device->offered[request]);
		offer(device, device->offered[request]);
		virtio_queue_notify(&device->queue);
		cond_resched();
	}
	port_log("%s: the device has failed", device->location);
}

static int start(struct device *device, struct event *events)
{
	int error = virtio_add_queue(&device->virtio, &device->queue, EVENT_QUEUE, EVENTS);

	if (error)
		return error;
	describe(device);
	for (size_t i = 0; i < EVENTS; i++)
		offer(device, &events[i]);
	virtio_start(&device->virtio);
	virtio_queue_notify(&device->queue);
	return kernel_thread_start(receive, device);
}

static int probe(const struct pci_device *pci)
{
	struct device *device = port_alloc(sizeof(*device));
	struct event *events = port_alloc_dma(PAGE_BYTES);
	int error = -ENOMEM;

	if (!device || !events)
		goto free;
	device->virtio.config_bytes = CONFIG_ANSWER + MOST_ANSWER_BYTES;
	error = virtio_open(&device->virtio, pci);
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

PCI_DRIVER(virtio_input) = {
	.name = "virtio-input",
	.vendor_id = VIRTIO_VENDOR_ID,
	.device_id = VIRTIO_DEVICE_ID(VIRTIO_TYPE_INPUT),
	.probe = probe,
};

/* After the PS/2 devices, which keep their numbers. */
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
