/* Tests that the strict fake driver passes the conformance checks, and that broken ones fail. */
#include "kernel/conformance/conformance.h"
#include "tests/unit/support/fake_driver.h"
#include "tests/unit/support/test.h"

#define CHECK_COUNT 18

static const struct fake_config sound_config = {
	.modes = { { FB_FORMAT_BGRA32, 9, 7, .padding_bytes = 4 },
		   { FB_FORMAT_INDEX8, 8, 4 },
		   { FB_FORMAT_BIT_PLANE, 16, 4, .planes = 4 },
		   { FB_FORMAT_VGA_CHAR, 5, 3 },
		   { FB_FORMAT_RGB565, 4, 6, .column_major = true } },
	.optional = FAKE_ALL_OPTIONAL,
	.scans_out_ram = true,
	.room_bytes = 8 * PAGE_BYTES,
	.width_step = 8,
	.edid = { { 9, 8, 8, 8 }, { 7, 1, 1, 1 }, 25000 },
};

static struct fb_dev_ops sound; /* the fake's own methods */
static size_t leaked_bytes;
static char report[4096];

static size_t used_bytes(void)
{
	return host_live_bytes() + leaked_bytes;
}

static void add_line(void *context, const char *line)
{
	snprintf(report + strlen(report), sizeof(report) - strlen(report), "%s\n", line);
}

static size_t no_ram(struct fb_dev *dev, const struct fb_mode_info *mode)
{
	return 0;
}

static struct fake *create(const struct fake_config *config)
{
	struct fake *fake = fake_create(config);

	fake->window = (struct fb_size){ 30, 20 };
	fake->ops.ram_bytes = config->optional ? no_ram : NULL;
	sound = fake->ops;
	return fake;
}

/* The fake ends the test if the checks themselves violate fb_dev.h, or leak anything. */
static unsigned check(struct fake *fake)
{
	const struct conformance_options options = { add_line, NULL, used_bytes };
	unsigned failures;

	report[0] = '\0';
	failures = conformance_check(&fake->dev, &options);
	fake_destroy(fake);
	assert_int_equal(host_live_allocations(), 0);
	return failures;
}

static void assert_complaint(struct fake *fake, const char *complaint)
{
	if (!check(fake) || !strstr(report, complaint))
		fail_msg("expected \"%s\" in:\n%s", complaint, report);
}

static unsigned count(const char *text)
{
	unsigned found = 0;

	for (const char *at = report; (at = strstr(at, text)); at++)
		found++;
	return found;
}

static void a_sound_driver_passes(void **state)
{
	struct fake_config plain = sound_config;

	assert_int_equal(check(create(&sound_config)), 0);
	assert_int_equal(count("ok "), CHECK_COUNT - 1); /* load_room is skipped */
	plain.optional = 0;
	plain.scans_out_ram = false;
	assert_int_equal(check(create(&plain)), 0);
	assert_int_equal(count("ok "), 7);
	assert_int_equal(count(": left to the core"), CHECK_COUNT - 7);
}

static void each_failing_method_is_named(void **state)
{
	static const char *const complaints[FAKE_METHOD_COUNT] = {
		[FAKE_GET_MODE_INFO] = "FAIL modes: there is no mode 0",
		[FAKE_PUT_MODE_INFO] = "FAIL get_put: put_mode_info gave -5",
		[FAKE_SET_MODE] = "FAIL set_mode: set_mode gave -5",
		[FAKE_GET_MODE] = "FAIL set_mode: get_mode gave -5",
		[FAKE_LOAD_BUFFER] = "FAIL load: load_buffer gave -5",
		[FAKE_FLUSH_BUFFER] = "FAIL cycles: flush_buffer gave -5",
		[FAKE_FLUSH_RECT] = "FAIL flush_rect: 1x1 at (0, 0) gave -5",
		[FAKE_PAN] = "FAIL pan: pan back to (0, 0) gave -5",
		[FAKE_SET_PALETTE] = "FAIL set_palette: set_palette gave -5 in mode 1",
		[FAKE_BLANK] = "FAIL blank: blanking gave -5",
		[FAKE_WAIT_VSYNC] = "FAIL wait_vsync: wait_vsync gave -5",
		[FAKE_DESCRIBE_CUSTOM] = "FAIL custom: 1x1 gave -5",
		[FAKE_SET_CUSTOM] = "FAIL custom: set_custom gave -5",
		[FAKE_READ_EDID] = "FAIL read_edid: it gave -5",
		[FAKE_PREFERRED_SIZE] = "FAIL preferred_size: it gave -5",
		[FAKE_SET_SCANOUT] = "FAIL set_scanout: set_scanout(NULL) gave -5",
	};

	for (size_t method = 0; method < FAKE_METHOD_COUNT; method++) {
		if (complaints[method]) {
			struct fake *fake = create(&sound_config);

			fake->failing = BIT(method);
			assert_complaint(fake, complaints[method]);
		}
	}
}

static struct fb_mode_info *get_with_a_gap(struct fb_dev *dev, size_t index)
{
	return index == 2 ? NULL : sound.get_mode_info(dev, index);
}

static struct fb_mode_info *get_by_short(struct fb_dev *dev, size_t index)
{
	return sound.get_mode_info(dev, (uint16_t)index);
}

static int put_by_short(struct fb_dev *dev, size_t index)
{
	return sound.put_mode_info(dev, (uint16_t)index);
}

static struct fb_mode_info *get_leaking(struct fb_dev *dev, size_t index)
{
	leaked_bytes++;
	return sound.get_mode_info(dev, index);
}

static struct fb_mode_info *get_into_one_place(struct fb_dev *dev, size_t index)
{
	static uint64_t place[64];
	struct fb_mode_info *mode = sound.get_mode_info(dev, index);

	return mode ? memcpy(place, mode,
			     sizeof(*mode) + mode->layer_count * sizeof(mode->layer_infos[0]))
		    : NULL;
}

static ssize_t always_mode_0(struct fb_dev *dev)
{
	return 0;
}

static ssize_t no_custom_index(struct fb_dev *dev)
{
	return sound.get_mode(dev) % 5;
}

static int load_unaligned(struct fb_dev *dev, void __phys **base)
{
	int error = sound.load_buffer(dev, base);

	*base = phys_pointer(phys_address(*base) + 16);
	return error;
}

static int load_dirty(struct fb_dev *dev, void __phys **base)
{
	int error = sound.load_buffer(dev, base);

	container_of(dev, struct fake, dev)->buffer[5] = 1;
	return error;
}

static int unload_unaligned(struct fb_dev *dev, void __phys **base)
{
	*base = phys_pointer(phys_address(*base) - 16);
	return sound.unload_buffer(dev, base);
}

static int unload_failing(struct fb_dev *dev, void __phys **base)
{
	return sound.unload_buffer(dev, base) ?: -EIO;
}

static int unload_leaking(struct fb_dev *dev, void __phys **base)
{
	leaked_bytes += 16;
	return sound.unload_buffer(dev, base);
}

static int pan_positive_errno(struct fb_dev *dev, struct fb_pan pan)
{
	return pan.y ? EINVAL : 0;
}

static int blank_by_clearing(struct fb_dev *dev, bool blank)
{
	struct fake *fake = container_of(dev, struct fake, dev);

	memset(fake->buffer, 0, fake->mode->buffer_size);
	return 0;
}

static int scan_out_by_copying(struct fb_dev *dev, const void *memory)
{
	struct fake *fake = container_of(dev, struct fake, dev);

	if (memory)
		memcpy(fake->buffer, memory, fake->mode->buffer_size);
	return 0;
}

static int no_wait(struct fb_dev *dev)
{
	return 0;
}

static int round_down(struct fb_dev *dev, uint32_t format, struct fb_size size,
		      struct fb_packed_mode *mode)
{
	size.width = MAX(size.width & ~7U, 8);
	return sound.describe_custom(dev, format, size, mode);
}

static int refuse_all(struct fb_dev *dev, uint32_t format, struct fb_size size,
		      struct fb_packed_mode *mode)
{
	return -EINVAL;
}

static ssize_t read_whole_edid(struct fb_dev *dev, void *edid, size_t bytes)
{
	return sound.read_edid(dev, edid, FB_EDID_LIMIT);
}

static ssize_t read_half_edid(struct fb_dev *dev, void *edid, size_t bytes)
{
	return sound.read_edid(dev, edid, MIN(bytes, 64));
}

static int prefer_nothing(struct fb_dev *dev, struct fb_size *size)
{
	return 0;
}

/* Applies `changes` to a correct fake driver, and expects this failure message. */
#define BROKEN(changes, complaint)                         \
	do {                                               \
		struct fake *fake = create(&sound_config); \
		struct fb_dev_ops *ops = &fake->ops;       \
		(void)ops, changes;                        \
		assert_complaint(fake, complaint);         \
	} while (0)

static void overrun(struct fb_mode_info *mode, size_t index)
{
	mode->buffer_size -= index == 1;
}

static void unknown_format(struct fb_mode_info *mode, size_t index)
{
	mode->layer_infos[0].format = 20;
}

static void unequal_layers(struct fb_mode_info *mode, size_t index)
{
	mode->layer_infos[mode->layer_count - 1].height--;
}

static void no_layers(struct fb_mode_info *mode, size_t index)
{
	mode->layer_count = 0;
}

static void broken_descriptions_are_found(void **state)
{
	BROKEN(fake->dev.name = NULL, "FAIL methods: the device has no name");
	BROKEN(ops->flush_buffer = NULL, "FAIL methods: one of the seven");
	BROKEN(ops->set_custom = NULL, "FAIL methods: describe_custom and set_custom");
	BROKEN((ops->set_custom = NULL, ops->describe_custom = NULL),
	       "FAIL methods: preferred_size");
	BROKEN(ops->get_mode_info = get_with_a_gap, "FAIL modes: mode 3 exists, but mode 2");
	BROKEN((ops->get_mode_info = get_by_short, ops->put_mode_info = put_by_short),
	       "FAIL modes: mode 65536 exists");
	BROKEN(fake->config.spoil = overrun, "FAIL layers: mode 1 is refused: layer 0: buffer_size "
					     "is 31, but must be at least 32");
	BROKEN(fake->config.spoil = unknown_format,
	       "mode 0 is refused: layer 0: format is 20, but");
	BROKEN(fake->config.spoil = unequal_layers, "layer 3: height is 3, but must be at least 4");
	BROKEN(fake->config.spoil = no_layers, "refused: layer_count is 0, but must be at least 1");
	assert_non_null(strstr(report, "skip load: layers must pass first"));
	BROKEN(ops->get_mode_info = get_leaking, "FAIL get_put: 512 rounds of get and put leaked");
	BROKEN(ops->get_mode_info = get_into_one_place, "FAIL get_put: the description of mode 0");
}

static void broken_buffers_are_found(void **state)
{
	BROKEN(ops->get_mode = always_mode_0, "FAIL set_mode: get_mode gave 0 after mode 1");
	BROKEN((ops->load_buffer = load_unaligned, ops->unload_buffer = unload_unaligned),
	       "is not page-aligned");
	BROKEN(ops->unload_buffer = unload_failing, "FAIL load: unload_buffer gave -5");
	BROKEN(fake->dev.room_bytes++, "FAIL load: room_bytes, 32769, is not whole pages");
	BROKEN((fake->dev.loads_zeroed = true, ops->load_buffer = load_dirty),
	       "FAIL load: loads_zeroed is set");
	BROKEN(ops->unload_buffer = unload_leaking,
	       "FAIL cycles: set, load, flush and unload in each mode leaked 80");
}

static void broken_optional_methods_are_found(void **state)
{
	BROKEN(ops->pan = pan_positive_errno, "FAIL pan: pan gave 22");
	BROKEN(ops->blank = blank_by_clearing, "FAIL blank: the buffer of mode 0 has lost");
	BROKEN(ops->set_scanout = scan_out_by_copying, "FAIL set_scanout: the buffer of mode 0");
	BROKEN(ops->wait_vsync = no_wait, "FAIL wait_vsync: it returns every 0 us");
	BROKEN(ops->describe_custom = round_down, "FAIL custom: 101x67 in format 2");
	BROKEN(ops->describe_custom = refuse_all, "FAIL custom: every size was refused");
	BROKEN(ops->get_mode = no_custom_index, "FAIL custom: get_mode gave 0");
	BROKEN(ops->read_edid = read_whole_edid, "FAIL read_edid: it went past the 0 bytes");
	BROKEN(ops->read_edid = read_half_edid, "FAIL read_edid: its 64 bytes are short");
	BROKEN(ops->preferred_size = prefer_nothing, "FAIL preferred_size: 0x0");
}

static struct fb_layer_info spoilt;

static void replace_layer(struct fb_mode_info *mode, size_t index)
{
	mode->layer_infos[0] = spoilt;
}

/* Mode 0 is 9x7, with a pitch of 40 in 280 bytes. */
#define REFUSED(field, value, rule)                                                              \
	do {                                                                                     \
		spoilt = fb_packed_mode(FB_FORMAT_BGRA32, (struct fb_size){ 9, 7 }, 40).layer;   \
		spoilt.field = value;                                                            \
		BROKEN(fake->config.spoil = replace_layer,                                       \
		       "mode 0 is refused: layer 0: " #field " is " #value ", but must be " rule \
		       "\n");                                                                    \
	} while (0)

static void a_refused_mode_names_its_field(void **state)
{
	REFUSED(order, 0, "at least 1");
	REFUSED(order, 3, "at most 2");
	REFUSED(width, 0, "at least 1");
	REFUSED(width, 8193, "at most 8192");
	REFUSED(height, 4294967303, "at most 8192");
	REFUSED(stride, 3, "at least 4");
	REFUSED(pitch, 9, "at least 36");
	REFUSED(pitch, 41, "at most 40");
	REFUSED(offset, 5, "at most 4");
}

/* Defines leaky_METHOD, which leaks a byte whenever the condition holds. */
#define LEAKY(type, method, condition, arguments, ...)                \
	static type leaky_##method(struct fb_dev *dev, ##__VA_ARGS__) \
	{                                                             \
		leaked_bytes += (condition);                          \
		return sound.method arguments;                        \
	}

static struct fb_rect leaky_area;

LEAKY(int, set_mode, index == 3, (dev, index), size_t index)
LEAKY(ssize_t, get_mode, true, (dev))
LEAKY(int, load_buffer, true, (dev, base), void __phys **base)
LEAKY(int, flush_buffer, sound.get_mode(dev) == 4, (dev))
LEAKY(int, flush_rect, !memcmp(&area, &leaky_area, sizeof(area)), (dev, area), struct fb_rect area)
LEAKY(int, pan, pan.y, (dev, pan), struct fb_pan pan)
LEAKY(int, set_palette, true, (dev, colours), const uint32_t *colours)
LEAKY(int, blank, blank, (dev, blank), bool blank)
LEAKY(int, set_scanout, !memory, (dev, memory), const void *memory)
LEAKY(int, wait_vsync, true, (dev))
LEAKY(int, describe_custom, !fb_format_bits(format), (dev, format, size, mode), uint32_t format,
      struct fb_size size, struct fb_packed_mode *mode)
LEAKY(int, set_custom, true, (dev, mode), const struct fb_packed_mode *mode)
LEAKY(ssize_t, read_edid, true, (dev, edid, bytes), void *edid, size_t bytes)
LEAKY(int, preferred_size, true, (dev, size), struct fb_size *size)
LEAKY(size_t, ram_bytes, true, (dev, mode), const struct fb_mode_info *mode)

#define LEAKS(method, complaint) BROKEN(ops->method = leaky_##method, complaint)

static void a_leak_in_any_method_is_found(void **state)
{
	LEAKS(set_mode, "of set_mode and get_mode leaked 512 bytes in mode 3");
	LEAKS(get_mode, "of set_mode and get_mode leaked");
	LEAKS(load_buffer, "FAIL cycles: set, load, flush and unload in each mode leaked 5 bytes");
	LEAKS(flush_buffer, "of flush_buffer leaked 512 bytes in mode 4");
	LEAKS(pan, "FAIL pan: 512 rounds of pan leaked");
	LEAKS(set_palette, "FAIL set_palette: 512 rounds of set_palette leaked");
	LEAKS(blank, "FAIL blank: 512 rounds of blank leaked");
	LEAKS(set_scanout, "FAIL set_scanout: 512 rounds of set_scanout and unload leaked");
	LEAKS(wait_vsync, "FAIL wait_vsync: 512 rounds of wait_vsync leaked");
	LEAKS(describe_custom, "FAIL custom: 512 rounds of describe_custom leaked");
	LEAKS(set_custom, "FAIL custom: 512 rounds of describe_custom and set_custom leaked");
	LEAKS(read_edid, "FAIL read_edid: 512 rounds of read_edid leaked");
	LEAKS(preferred_size, "FAIL preferred_size: 512 rounds of preferred_size leaked");
	LEAKS(ram_bytes, "FAIL ram_bytes: 512 rounds of ram_bytes leaked");
}

static void a_leak_at_any_edge_is_found(void **state)
{
	static const struct fb_rect areas[] = {
		{ 0, 0, 1, 1 }, { 8, 0, 1, 1 }, { 0, 6, 1, 1 }, { 8, 6, 1, 1 }, { 0, 0, 9, 1 },
		{ 0, 6, 9, 1 }, { 0, 0, 1, 7 }, { 8, 0, 1, 7 }, { 0, 0, 9, 7 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(areas); i++) {
		leaky_area = areas[i];
		LEAKS(flush_rect, "FAIL flush_rect: 512 rounds of flush_rect leaked 32 bytes");
	}
}

static size_t all_in_ram(struct fb_dev *dev, const struct fb_mode_info *mode)
{
	return MAX(mode->buffer_size, dev->room_bytes);
}

static void ram_bytes_must_be_what_a_load_takes(void **state)
{
	struct fake *honest = create(&sound_config);

	honest->config.in_ram = true;
	honest->ops.ram_bytes = all_in_ram;
	assert_int_equal(check(honest), 0);
	BROKEN(fake->config.in_ram = true,
	       "FAIL ram_bytes: it gave 0 for mode 0, but load_buffer took 32768 bytes");
	BROKEN(ops->ram_bytes = all_in_ram, "it gave 32768 for mode 0, but load_buffer took 0");
}

static int load_no_room(struct fb_dev *dev, size_t room_bytes, void __phys **base_out)
{
	return sound.load_buffer(dev, base_out);
}

static int refuse_pan(struct fb_dev *dev, struct fb_pan pan)
{
	return pan.y ? -EINVAL : sound.pan(dev, pan);
}

LEAKY(int, load_room, true, (dev, room_bytes, base), size_t room_bytes, void __phys **base)

static struct fake *create_with_room(void)
{
	struct fake_config config = sound_config;
	struct fake *fake;

	config.room_bytes = 0;
	config.in_ram = config.loads_room = config.loads_zeroed = true;
	fake = create(&config);
	fake->ops.ram_bytes = NULL;
	return fake;
}

#define BROKEN_ROOM(method, replacement, complaint)     \
	do {                                            \
		struct fake *fake = create_with_room(); \
		fake->ops.method = replacement;         \
		assert_complaint(fake, complaint);      \
	} while (0)

static void loaded_room_must_be_whole_and_usable(void **state)
{
	assert_int_equal(check(create_with_room()), 0);
	assert_int_equal(count("ok load_room"), 1);
	BROKEN_ROOM(load_room, load_no_room, "FAIL load_room: it took only");
	BROKEN_ROOM(load_room, leaky_load_room, "rounds of load_room and unload leaked 512 bytes");
	BROKEN_ROOM(pan, refuse_pan, "FAIL load_room: pan to the room's last rows gave -22");
	BROKEN_ROOM(pan, NULL, "FAIL methods: load_room needs pan");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_sound_driver_passes),
		cmocka_unit_test(each_failing_method_is_named),
		cmocka_unit_test(broken_descriptions_are_found),
		cmocka_unit_test(broken_buffers_are_found),
		cmocka_unit_test(broken_optional_methods_are_found),
		cmocka_unit_test(a_refused_mode_names_its_field),
		cmocka_unit_test(a_leak_in_any_method_is_found),
		cmocka_unit_test(a_leak_at_any_edge_is_found),
		cmocka_unit_test(ram_bytes_must_be_what_a_load_takes),
		cmocka_unit_test(loaded_room_must_be_whole_and_usable),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
