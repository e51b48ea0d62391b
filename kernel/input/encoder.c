/*
 * A rotary encoder with a push button. As on a board, they are two devices: Linux's rotary-encoder
 * with a relative axis, and gpio-keys with one key. Writing `on` or `off` to
 * /sys/kernel/input/encoder adds or removes both.
 */
#include "kernel/input/evdev.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"

static struct input_device knob = {
	.name = "rotary-encoder",
	.location = "",
	.by_path = "/dev/input/by-path/platform-rotary-encoder-event",
	.id = { .bus = BUS_HOST },
	.types = BIT(EV_SYN) | BIT(EV_REL),
	.relative = BIT(REL_X),
};

static struct input_device button = {
	.name = "gpio-keys",
	.location = "gpio-keys/input0",
	.by_path = "/dev/input/by-path/platform-gpio-keys-event",
	.id = { .bus = BUS_HOST, .vendor = 1, .product = 1, .version = 0x100 },
	.types = BIT(EV_SYN) | BIT(EV_KEY),
	.keys = { BIT(ENCODER_KEY) },
};

static bool exists;

struct input_device *encoder_device(void)
{
	return exists ? &knob : NULL;
}

struct input_device *encoder_button_device(void)
{
	return exists ? &button : NULL;
}

static int add_devices(void)
{
	int error = input_register(&knob);

	if (error)
		return error;
	error = input_register(&button);
	if (error)
		input_unregister(&knob);
	exists = !error;
	return error;
}

static void remove_devices(void)
{
	exists = false;
	input_unregister(&button);
	input_unregister(&knob);
}

static int show_setting(void *context, struct text *text)
{
	text_printf(text, "%s\n", exists ? "on" : "off");
	return 0;
}

static int store_setting(void *context, const char *text, size_t bytes)
{
	if (input_match(text, bytes, "on", NULL, 0))
		return exists ? 0 : add_devices();
	if (!input_match(text, bytes, "off", NULL, 0))
		return -EINVAL;
	if (exists)
		remove_devices();
	return 0;
}

static void encoder_init(void)
{
	static const struct attribute setting = { "encoder", show_setting, store_setting };

	ASSERT(!kernfs_add_attributes(INPUT_DIR, &setting, 1, NULL));
}
INITCALL(INIT_SUBSYSTEM, encoder_init);
