/*
 * Lets programs find the input devices: their directories in /sys and udev's database, which
 * libudev and libinput read, and /proc/bus/input/devices. It is all derived from `struct
 * input_device`.
 */
#include "kernel/fs/kernfs.h"
#include "kernel/input/evdev.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/syscall/compat.h"

#define DEVICES "devices/virtual/input"
#define NAME_BYTES 96

/* The sets of bits in its summaries, each if it has that type of event. */
static const struct {
	const char *label;
	unsigned type;
} capabilities[] = {
	{ "EV", EV_SYN }, { "KEY", EV_KEY }, { "REL", EV_REL }, { "ABS", EV_ABS }, { "MSC", EV_MSC }
};

static uint64_t long_at(struct input_bits bits, size_t index)
{
	uint64_t value = 0;

	memcpy(&value, (const char *)bits.words + index * user_word_bytes(), user_word_bytes());
	return value;
}

/* Prints the reading program's longs in hexadecimal, from the highest that is not zero down. */
static void print_bits(struct text *text, const struct input_device *device, unsigned type)
{
	struct input_bits bits = input_capabilities(device, type);
	size_t count = bits.count * sizeof(*bits.words) / user_word_bytes();

	while (count > 1 && !long_at(bits, count - 1))
		count--;
	while (count--)
		text_printf(text, "%lx%c", long_at(bits, count), count ? ' ' : '\n');
}

static void print_capabilities(struct text *text, const struct input_device *device,
			       const char *prefix)
{
	text_printf(text, "%sPROP=%lx\n", prefix, device->properties);
	for (size_t i = 0; i < ARRAY_SIZE(capabilities); i++) {
		if (device->types & BIT(capabilities[i].type)) {
			text_printf(text, "%s%s=", prefix, capabilities[i].label);
			print_bits(text, device, capabilities[i].type);
		}
	}
}

/* Defines show_NAME by a statement about `device` and `text`. */
#define SHOW(name, statement)                                    \
	static int show_##name(void *context, struct text *text) \
	{                                                        \
		const struct input_device *device = context;     \
                                                                 \
		statement;                                       \
		return 0;                                        \
	}

SHOW(name, text_printf(text, "%s\n", device->name))
SHOW(location, text_printf(text, "%s\n", device->location))
SHOW(properties, text_printf(text, "%lx\n", device->properties))
SHOW(bus, text_printf(text, "%04x\n", device->id.bus))
SHOW(vendor, text_printf(text, "%04x\n", device->id.vendor))
SHOW(product, text_printf(text, "%04x\n", device->id.product))
SHOW(version, text_printf(text, "%04x\n", device->id.version))
SHOW(types, print_bits(text, device, EV_SYN))
SHOW(keys, print_bits(text, device, EV_KEY))
SHOW(relative, print_bits(text, device, EV_REL))
SHOW(absolute, print_bits(text, device, EV_ABS))
SHOW(misc, print_bits(text, device, EV_MSC))
SHOW(numbers, text_printf(text, "%u:%u\n", INPUT_MAJOR, evdev_minor(device)))
SHOW(node_event, text_printf(text, "MAJOR=%u\nMINOR=%u\nDEVNAME=input/event%u\n", INPUT_MAJOR,
			     evdev_minor(device), device->number))

static int show_device_event(void *context, struct text *text)
{
	const struct input_device *device = context;

	text_printf(text, "PRODUCT=%x/%x/%x/%x\nNAME=\"%s\"\nPHYS=\"%s\"\n", device->id.bus,
		    device->id.vendor, device->id.product, device->id.version, device->name,
		    device->location);
	print_capabilities(text, device, "");
	return 0;
}

/* What udev would have found out. It takes a device that has a record to be ready for use. */
static int show_udev_record(void *context, struct text *text)
{
	const struct input_device *device = context;

	text_printf(text, "I:1\nE:ID_INPUT=1\n");
	if (input_has_keys(device))
		text_printf(text, "E:ID_INPUT_KEY=1\n");
	if (input_is_keyboard(device))
		text_printf(text, "E:ID_INPUT_KEYBOARD=1\n");
	if (input_is_mouse(device))
		text_printf(text, "E:ID_INPUT_MOUSE=1\n");
	if (input_is_touchscreen(device))
		text_printf(text, "E:ID_INPUT_TOUCHSCREEN=1\n");
	text_printf(text, "V:1\n");
	return 0;
}

static const struct attribute device_files[] = {
	{ .name = "name", .show = show_name },
	{ .name = "phys", .show = show_location },
	{ .name = "properties", .show = show_properties },
	{ .name = "uevent", .show = show_device_event },
	{ .name = "id/bustype", .show = show_bus },
	{ .name = "id/vendor", .show = show_vendor },
	{ .name = "id/product", .show = show_product },
	{ .name = "id/version", .show = show_version },
	{ .name = "capabilities/ev", .show = show_types },
	{ .name = "capabilities/key", .show = show_keys },
	{ .name = "capabilities/rel", .show = show_relative },
	{ .name = "capabilities/abs", .show = show_absolute },
	{ .name = "capabilities/msc", .show = show_misc },
};

static const struct attribute node_files[] = {
	{ .name = "dev", .show = show_numbers },
	{ .name = "uevent", .show = show_node_event },
};

PRINTF_LIKE(2) static int add_link(const char *target, const char *format, ...)
{
	char path[NAME_BYTES];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(path, sizeof(path), format, arguments);
	va_end(arguments);
	return kernfs_add_link(path, target);
}

/* The directory inputN stands for the device, and eventN within it for its node in /dev. */
static int add_dirs(struct input_device *device)
{
	char outer[NAME_BYTES], inner[NAME_BYTES], target[NAME_BYTES];
	unsigned number = device->number;

	snprintf(outer, sizeof(outer), "/sys/" DEVICES "/input%u", number);
	snprintf(inner, sizeof(inner), "/sys/" DEVICES "/input%u/event%u", number, number);
	if (kernfs_add_attributes(outer, device_files, ARRAY_SIZE(device_files), device) ||
	    kernfs_add_attributes(inner, node_files, ARRAY_SIZE(node_files), device) ||
	    add_link("../../../../class/input", "%s/subsystem", outer) ||
	    add_link("../../../../../class/input", "%s/subsystem", inner))
		return -ENOMEM;

	snprintf(target, sizeof(target), "../event%u", number);
	if (device->by_path && kernfs_add_link(device->by_path, target))
		return -ENOMEM;
	snprintf(target, sizeof(target), "../../input%u", number);
	if (add_link(target, "%s/device", inner))
		return -ENOMEM;
	snprintf(target, sizeof(target), "../../" DEVICES "/input%u", number);
	if (add_link(target, "/sys/class/input/input%u", number))
		return -ENOMEM;
	snprintf(target, sizeof(target), "../../" DEVICES "/input%u/event%u", number, number);
	if (add_link(target, "/sys/class/input/event%u", number))
		return -ENOMEM;
	return add_link(target, "/sys/dev/char/%u:%u", INPUT_MAJOR, evdev_minor(device));
}

int input_add_to_sysfs(struct input_device *device)
{
	int error = add_dirs(device);

	snprintf(device->udev_name, sizeof(device->udev_name), "c%u:%u", INPUT_MAJOR,
		 evdev_minor(device));
	device->udev_record =
		(struct attribute){ .name = device->udev_name, .show = show_udev_record };
	return error ? error
		     : kernfs_add_attributes("/run/udev/data", &device->udev_record, 1, device);
}

void input_remove_from_sysfs(const struct input_device *device)
{
	static const char *const by_number[] = { "/dev/input/event", "/sys/class/input/event",
						 "/sys/class/input/input",
						 "/sys/" DEVICES "/input" };
	static const char *const by_minor[] = { "/sys/dev/char/", "/run/udev/data/c" };
	char path[NAME_BYTES];

	if (device->by_path)
		kernfs_remove(device->by_path);
	for (size_t i = 0; i < ARRAY_SIZE(by_number); i++) {
		snprintf(path, sizeof(path), "%s%u", by_number[i], device->number);
		kernfs_remove(path);
	}
	for (size_t i = 0; i < ARRAY_SIZE(by_minor); i++) {
		snprintf(path, sizeof(path), "%s%u:%u", by_minor[i], INPUT_MAJOR,
			 evdev_minor(device));
		kernfs_remove(path);
	}
}

static int show_list(void *context, struct text *text)
{
	list_for_each(device, &input_devices, struct input_device, link) {
		text_printf(text, "I: Bus=%04x Vendor=%04x Product=%04x Version=%04x\n",
			    device->id.bus, device->id.vendor, device->id.product,
			    device->id.version);
		text_printf(text, "N: Name=\"%s\"\nP: Phys=%s\n", device->name, device->location);
		text_printf(text, "S: Sysfs=/" DEVICES "/input%u\nU: Uniq=\n", device->number);
		text_printf(text, "H: Handlers=%sevent%u \n", input_has_keys(device) ? "kbd " : "",
			    device->number);
		print_capabilities(text, device, "B: ");
		text_printf(text, "\n");
	}
	return 0;
}

static void publish_list(void)
{
	static const struct attribute list = { .name = "devices", .show = show_list };

	ASSERT(!kernfs_add_attributes("/proc/bus/input", &list, 1, NULL));
	ASSERT(!kernfs_add_dir("/sys/class/input"));
}
INITCALL(INIT_SUBSYSTEM, publish_list);
