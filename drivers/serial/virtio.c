/*
 * The driver for port 1 of a virtio serial (virtio-console) device, /dev/vport0p1. It is a fast
 * byte stream to and from the host, which one process can open at a time. Port 0 is not used
 * because it is a console, and QEMU drops console output that comes too fast.
 */
#include "drivers/driver.h"
#include "drivers/virtio/transport.h"
#include "kernel/fs/poll.h"
#include "kernel/mm/user.h"

#define VIRTIO_ID_CONSOLE 3
#define VIRTIO_CONSOLE_F_MULTIPORT BIT(1)
#define PORT_NUMBER 1
#define PORT_MAJOR 247 /* Linux allocates this dynamically */

#define CONTROL_OUT_QUEUE 3
#define PORT_IN_QUEUE 4
#define PORT_OUT_QUEUE 5

#define VIRTIO_CONSOLE_DEVICE_READY 0
#define VIRTIO_CONSOLE_PORT_READY 3
#define VIRTIO_CONSOLE_PORT_OPEN 6

#define CONTROL_TIMEOUT_NS (10 * NS_PER_S)
/* A write may block indefinitely, as on a pipe. With NEVER, the guest would count as idle. */
#define OUTPUT_TIMEOUT_NS (NEVER / 2)

struct virtio_console_control {
	uint32_t id;
	uint16_t event, value;
};

struct buffers {
	uint8_t in[PAGE_BYTES];
	uint8_t out[4 * PAGE_BYTES];
};

static struct {
	struct virtio_device virtio;
	struct virtio_queue control, in, out;
	struct buffers *buffers;
	struct poll_source source;
	struct mutex reading, writing;
	uint32_t received_bytes, read_bytes; /* in buffers->in; 0 while the device owns it */
	bool open;
} port;

static int send(struct virtio_queue *queue, size_t bytes, uint64_t timeout_ns)
{
	const struct virtio_buffer buffer = { port.buffers->out, (uint32_t)bytes, false };
	uint32_t written_bytes;
	int result = virtio_queue_add(queue, &buffer, 1);

	if (result < 0)
		return result;
	virtio_queue_notify(queue);
	result = virtio_queue_take(queue, &written_bytes, timeout_ns);
	return MIN(result, 0);
}

static void queue_input_buffer(void)
{
	const struct virtio_buffer buffer = { port.buffers->in, sizeof(port.buffers->in), true };

	port.received_bytes = port.read_bytes = 0;
	if (virtio_queue_add(&port.in, &buffer, 1) >= 0)
		virtio_queue_notify(&port.in);
}

static bool has_input(void)
{
	uint32_t bytes;

	if (!port.received_bytes && virtio_queue_take(&port.in, &bytes, 0) >= 0) {
		port.received_bytes = MIN(bytes, sizeof(port.buffers->in));
		if (!bytes)
			queue_input_buffer();
	}
	return port.received_bytes;
}

static ssize_t read_locked(struct file *file, void __user *to, size_t bytes)
{
	while (!has_input()) {
		int error = port.in.broken ? -EIO : poll_wait_for(file, NEVER);

		if (error)
			return error;
	}
	bytes = MIN(bytes, port.received_bytes - port.read_bytes);
	if (copy_to_user(to, port.buffers->in + port.read_bytes, bytes))
		return -EFAULT;
	port.read_bytes += bytes;
	if (port.read_bytes == port.received_bytes)
		queue_input_buffer();
	return (ssize_t)bytes;
}

static ssize_t port_read(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	ssize_t result = mutex_lock_killable(&port.reading);

	if (result)
		return result;
	result = read_locked(file, to, bytes);
	mutex_unlock(&port.reading);
	return result;
}

static int write_locked(const void __user *from, size_t bytes)
{
	if (copy_from_user(port.buffers->out, from, bytes))
		return -EFAULT;
	return send(&port.out, bytes, OUTPUT_TIMEOUT_NS);
}

static ssize_t port_write(struct file *file, const void __user *from, size_t bytes, uint64_t offset)
{
	int error = mutex_lock_killable(&port.writing);

	if (error)
		return error;
	bytes = MIN(bytes, sizeof(port.buffers->out));
	error = bytes ? write_locked(from, bytes) : 0;
	mutex_unlock(&port.writing);
	return error ? error : (ssize_t)bytes;
}

static unsigned port_poll(struct file *file)
{
	return POLLOUT | (has_input() ? POLLIN : 0) | (port.in.broken ? POLLERR : 0);
}

static int port_open(struct file *file)
{
	if (port.open)
		return -EBUSY;
	port.open = true;
	file->source = &port.source;
	return 0;
}

static void port_release(struct file *file)
{
	port.open = false;
}

static void queue_used(struct virtio_device *device)
{
	if (has_input())
		poll_wake_own_pollers(&port.source, POLLIN);
}

/* Opens the port. The device's control messages are not needed, so they have no receive queue. */
static int connect(void)
{
	static const uint16_t events[] = { VIRTIO_CONSOLE_DEVICE_READY, VIRTIO_CONSOLE_PORT_READY,
					   VIRTIO_CONSOLE_PORT_OPEN };
	int error = 0;

	for (size_t i = 0; i < ARRAY_SIZE(events) && !error; i++) {
		const struct virtio_console_control message = { PORT_NUMBER, events[i], true };

		memcpy(port.buffers->out, &message, sizeof(message));
		error = send(&port.control, sizeof(message), CONTROL_TIMEOUT_NS);
	}
	return error;
}

static int start(void)
{
	static const struct file_ops ops = {
		.open = port_open,
		.release = port_release,
		.read = port_read,
		.write = port_write,
		.poll = port_poll,
		.stream = true,
	};
	int error = port.virtio.features & VIRTIO_CONSOLE_F_MULTIPORT ? 0 : -ENODEV;

	if (!error)
		error = virtio_add_queue(&port.virtio, &port.control, CONTROL_OUT_QUEUE, 1);
	if (!error)
		error = virtio_add_queue(&port.virtio, &port.in, PORT_IN_QUEUE, 1);
	if (!error)
		error = virtio_add_queue(&port.virtio, &port.out, PORT_OUT_QUEUE, 1);
	if (error)
		return error;
	port.virtio.queue_used = queue_used;
	virtio_start(&port.virtio);
	queue_input_buffer();
	error = connect();
	return error ? error : dev_register("vport0p1", PORT_MAJOR, PORT_NUMBER, &ops, NULL);
}

static int probe(const struct virtio_location *location)
{
	if (port.buffers)
		return -ENODEV;
	port.buffers = port_alloc_dma(sizeof(*port.buffers));
	if (!port.buffers)
		return -ENOMEM;
	port.virtio.features = VIRTIO_CONSOLE_F_MULTIPORT;

	int error = virtio_open_at(&port.virtio, location);

	if (error)
		return error;
	error = start();
	if (error)
		virtio_close(&port.virtio);
	return error;
}

VIRTIO_DRIVER("virtio-serial", VIRTIO_ID_CONSOLE, probe);
